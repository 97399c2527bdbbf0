package yamlfile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

type circle struct {
	Center [2]float64 `yaml:"center" required:"true"`
	Radius float64    `yaml:"radius" required:"true"`
}

type document struct {
	Version   int
	Model     string
	Horizon   int
	Seed      uint8
	Step      float64 `yaml:"dt"`
	Nominal   *bool
	Obstacles []circle
	Constants map[string]float64
}

func decode(text string) (document, error) {
	out := document{Model: "unicycle"}
	doc, err := Parse("p.yaml", []byte(text))
	if err != nil {
		return out, err
	}
	if err := doc.CheckVersion(1); err != nil {
		return out, err
	}
	return out, doc.Decode(&out)
}

func TestDecodeTakesWhatPeopleType(t *testing.T) {
	got, err := decode("---\n# 20 \xb0C\n" + `horizon: 020
seed: 7.0
dt: 1e-3
nominal: Yes
constants: {mass: "2", drag: −.5}
obstacles:
- &post {center: [1, 2.5], radius: 0.1}
- {<<: *post, radius: 3}
- *post
---
`)
	want := document{
		Model: "unicycle", Horizon: 20, Seed: 7, Step: 0.001, Nominal: new(true),
		Constants: map[string]float64{"mass": 2, "drag": -0.5},
		Obstacles: []circle{{[2]float64{1, 2.5}, 0.1}, {[2]float64{1, 2.5}, 3}, {[2]float64{1, 2.5}, 0.1}},
	}
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Errorf("%v\n%s", err, diff)
	}
}

func TestErrorsNameLineKeyAndCause(t *testing.T) {
	var bomb strings.Builder
	bomb.WriteString("a0: &a0 [x, x]\n")
	for i := range 28 {
		fmt.Fprintf(&bomb, "a%d: &a%[1]d [*a%d, *a%[2]d]\n", i+1, i)
	}
	for text, want := range map[string]string{
		"dt: 1\nhorizn: 3":                       `p.yaml:2: horizn: unknown key; did you mean "horizon"?`,
		"obstacles:\n- colour: red":              "p.yaml:2: obstacles[0].colour: unknown key; the keys here are center, radius",
		"obstacles:\n- center: [1, 2]":           `p.yaml:2: obstacles[0]: the key "radius" is missing`,
		"obstacles:\n- center: [1, 2, 3]":        "p.yaml:2: obstacles[0].center: expected 2 values, not 3",
		"obstacles:\n- center:\n  - 1\n  - .nan": "p.yaml:4: obstacles[0].center[1]: expected a finite number",
		"obstacles: 3":                           `obstacles: expected a list, not "3"`,
		"dt: 1e999":                              "finite",
		"dt: 0,2":                                "a point for decimals",
		"dt:":                                    "no value is given",
		"dt: [1]":                                "expected a number, not a list",
		"horizon: 2.5":                           `expected a whole number, not "2.5"`,
		"horizon: 1e30":                          "too large",
		"seed: -1":                               "out of range",
		"nominal: 2":                             "true or false",
		"dt: 1\ndt: 2":                           "p.yaml:2: dt: the key is given twice, first on line 1",
		"dt: 1\n---\ndt: 2":                      "p.yaml:2: a second YAML document",
		"constants:\n\tmass: 1":                  "p.yaml:2: the line is indented with a tab",
		"dt: 1\nmodel: a: b":                     "p.yaml:2: not valid YAML",
		"```yaml\ndt: 1\n```":                    "p.yaml:1: the line is a code fence",
		"seed: 1\ndt:\u00a01\nhorizon: 2":        "p.yaml:2: the line holds a no-break",
		"seed: 1\ndt:1\nhorizon: 2":              "p.yaml:2: a space must follow the colon",
		"# nothing":                              "p.yaml: the file is empty",
		"[1, 2]":                                 "key: value",
		"new_key: 1\nversion: 2":                 "p.yaml:2: version: the file has format version 2",
		"model: &loop [*loop]":                   "limit",
		bomb.String():                            "limit",
	} {
		if _, err := decode(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: error %v, want %q", text, err, want)
		}
	}
}

func TestAtFindsTheNearestPlace(t *testing.T) {
	doc, err := Parse("p.yaml", []byte("dt: 1\nobstacles:\n- radius: 1\n- center: [0, 0]\n  radius: -1\n"))
	if err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]int{"obstacles[1].radius": 5, "obstacles[0].center": 3, "obstacles[9]": 2, "goal.min": 1} {
		if got := doc.At(path).Line(); got != want {
			t.Errorf("%s is on line %d, want %d", path, got, want)
		}
	}
}

func FuzzDecodeNamesTheFile(f *testing.F) {
	f.Add("obstacles:\n- &a {center: [1, 2], radius: 1}\n- {<<: [*a]}\nconstants: {m: x}")
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := decode(text); err != nil && !strings.HasPrefix(err.Error(), "p.yaml") {
			t.Errorf("error %q", err)
		}
	})
}

func TestMarshalWritesNumbersThatOlderReadersTake(t *testing.T) {
	text, err := Marshal(map[string]any{"rows": [][]float64{{1e-5, -2e21, 0.1}}, "word": "1e-05"}, map[string]string{"rows": "Why."})
	if want := "# Why.\nrows:\n  - [1.0e-05, -2.0e+21, 0.1]\nword: \"1e-05\"\n"; err != nil || string(text) != want {
		t.Errorf("got %q, %v; want %q", text, err, want)
	}
}
