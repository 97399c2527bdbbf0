package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nrto-go/nrto/estimator"
	"github.com/nrto-go/nrto/internal/testkit/bagtest"
)

func TestFitReportsWritesAndDraws(t *testing.T) {
	drive, dir := bagtest.Bag(t, bagtest.Drive(time.Minute)), t.TempDir()
	file, picture := filepath.Join(dir, "set.yaml"), filepath.Join(dir, "set.svg")
	status, out, errs := runNrto("fit", drive, "--json", "--dt", "0.1", "--horizon", "10", "-o", file, "--plot", picture)
	var got struct {
		States, Commands, Residuals int
		SetAside                    *int `json:"set_aside"`
		Delay, Tau                  float64
		Mean                        []float64
		Covariance                  [][]float64
		Holdout                     float64 `json:"holdout_coverage"`
	}
	if err := json.Unmarshal([]byte(out), &got); err != nil || status != 0 || errs != "" {
		t.Fatalf("status %d, errors %q, %v", status, errs, err)
	}
	if got.States != 1200 || got.Commands != 600 || got.Residuals < 590 || got.SetAside == nil || got.Holdout < 0.85 ||
		math.Abs(got.Delay-bagtest.Delay) > 0.01 || math.Abs(got.Covariance[0][0]/(2*bagtest.Noise*bagtest.Noise)-1) > 0.2 {
		t.Errorf("got %s", out)
	}
	if set, err := estimator.Load(file); err != nil || set.Tau != got.Tau || !slices.Equal(set.Mean, got.Mean) || set.Horizon != 10 {
		t.Errorf("the file holds %+v, %v", set, err)
	}
	if svg, err := os.ReadFile(picture); err != nil || !strings.Contains(string(svg), "heading (mrad)") {
		t.Errorf("the picture lacks its axis: %v", err)
	}
}

func TestFitWarnsOfAShortOrCutRecording(t *testing.T) {
	path := filepath.Join(bagtest.Bag(t, bagtest.Drive(40*time.Second)), "bag_0.mcap")
	info, err := os.Stat(path)
	if err != nil || os.Truncate(path, info.Size()*3/4) != nil {
		t.Fatal(err)
	}
	status, out, errs := runNrto("fit", path)
	if status != 0 || !strings.Contains(out, "Delay      0.1") || !strings.Contains(errs, "cut short") || !strings.Contains(errs, "is short") {
		t.Errorf("status %d, output %q, errors %q", status, out, errs)
	}
}

func TestAStandstillIsANegativeAnswerWithoutAFile(t *testing.T) {
	dir := t.TempDir()
	log, file := filepath.Join(dir, "log.csv"), filepath.Join(dir, "set.yaml")
	if err := os.WriteFile(log, []byte("t,x,y,yaw,v,w\n0,1,1,0,0,0\n0.2,1,1,0,0,0\n0.4,1,1,0,0,0\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	status, out, errs := runNrto("fit", log, "--json", "-o", file)
	if _, err := os.Stat(file); err == nil || status != 1 || !json.Valid([]byte(out)) || strings.Contains(out, `"tau"`) || !strings.Contains(errs, "stood still") {
		t.Errorf("status %d, output %q, errors %q", status, out, errs)
	}
}

func TestFitAndReplayRefuseBadUsage(t *testing.T) {
	drive := bagtest.Bag(t, bagtest.Drive(5*time.Second))
	for want, args := range map[string][]string{
		"no such file":             {"fit", "nowhere"},
		"dt":                       {"fit", drive, "--dt", "-1"},
		"horizon":                  {"fit", drive, "--horizon", "0"},
		"--to 0 must be after":     {"fit", drive, "--to", "0"},
		"are for CSV files":        {"fit", drive, "--unit", "x=mm"},
		"would overwrite an input": {"fit", drive, "-o", filepath.Join(drive, "metadata.yaml")},
		"would overwrite":          {"replay", filepath.Join(drive, "bag_0.mcap"), "-o", drive},
		"not the output of":        {"replay", drive, "--expect", drive},
		"--tolerance":              {"replay", drive, "--expect", drive, "--tolerance", "-1"},
		"--latency":                {"replay", drive, "--latency", "-1s"},
		"want NAME:=VALUE":         {"fit", drive, "-p", "horizon"},
		"disturbance.coverage":     {"replay", drive, "-p", "disturbance.coverage:=2"},
		"no.such":                  {"replay", drive, "-p", "no.such:=2"},
		"has no such topic":        {"replay", drive, "--ignore", "/scan"},
	} {
		if status, out, errs := runNrto(args...); status != 2 || out != "" || !strings.Contains(errs, want) {
			t.Errorf("%q: status %d, output %q, errors %q", args, status, out, errs)
		}
	}
}

func TestABagBecomesARegressionTest(t *testing.T) {
	drive, dir := bagtest.Bag(t, bagtest.Drive(15*time.Second)), t.TempDir()
	golden, params := filepath.Join(dir, "golden"), filepath.Join(dir, "slower.yaml")
	status, out, errs := runNrto("replay", drive, "-o", golden, "--json", "--plot", filepath.Join(dir, "replay.svg"))
	var got struct {
		Steps, Plans, Certified int
		Coverage                float64
	}
	if err := json.Unmarshal([]byte(out), &got); err != nil || status != 0 || got.Steps != 75 || got.Plans < 50 || got.Certified < got.Plans*9/10 || got.Coverage < 0.5 {
		t.Fatalf("status %d, output %q, errors %q", status, out, errs)
	}
	if status, out, errs = runNrto("replay", drive, "--expect", golden, "--tolerance", "0"); status != 0 || !strings.Contains(out, "Matches") {
		t.Errorf("status %d, output %q, errors %q", status, out, errs)
	}
	if err := os.WriteFile(params, []byte("/**:\n  ros__parameters:\n    limits.max: [0.1, 2.84]\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	if status, out, errs = runNrto("replay", drive, "--expect", golden, "--params", params, "--json"); status != 1 ||
		!strings.Contains(out, `"difference"`) || !strings.Contains(errs, " s, /") {
		t.Errorf("status %d, output %q, errors %q", status, out, errs)
	}
}

func TestFitAndReplayTakeSingleParameters(t *testing.T) {
	drive, params := bagtest.Bag(t, bagtest.Drive(15*time.Second)), filepath.Join(t.TempDir(), "params.yaml")
	if err := os.WriteFile(params, []byte("/**:\n  ros__parameters: {dt: 0.25, horizon: 12, disturbance.coverage: 0.8}\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	var got struct {
		Dt, Coverage   float64
		Horizon, Steps int
	}
	_, out, errs := runNrto("fit", drive, "--json", "--params", params, "-p", "disturbance.coverage:=0.9", "-p", "horizon:=14", "--horizon", "16")
	if err := json.Unmarshal([]byte(out), &got); err != nil || got.Dt != 0.25 || got.Coverage != 0.9 || got.Horizon != 16 {
		t.Errorf("fit: output %q, errors %q", out, errs)
	}
	_, out, errs = runNrto("replay", drive, "--json", "--params", params, "-p", "dt:=0.5")
	if err := json.Unmarshal([]byte(out), &got); err != nil || got.Steps != 30 {
		t.Errorf("replay: output %q, errors %q", out, errs)
	}
	later := filepath.Join(t.TempDir(), "later.yaml")
	if err := os.WriteFile(later, []byte("/**: {ros__parameters: {horizon: 13}}"), 0o666); err != nil {
		t.Fatal(err)
	}
	_, out, errs = runNrto("fit", drive, "--json", "--params", params, "--params", later)
	if err := json.Unmarshal([]byte(out), &got); err != nil || got.Dt != 0.25 || got.Horizon != 13 {
		t.Errorf("two files: output %q, errors %q", out, errs)
	}
}

// The robot follows its commands at once, but they waver by less than its
// noise, and the log begins in mid-drive.
func TestFitKeepsTheNodesDelayIfTheRecordingShowsNone(t *testing.T) {
	text, x := "t,x,y,yaw,v,w\n", 0.0
	for i := range 200 {
		v := 0.15 + 0.001*math.Sin(float64(i)/4)
		text += fmt.Sprintf("%.2f,%.6f,0,0,%.6f,0\n", 0.05*float64(i), x+0.0005*math.Sin(float64(i*i)), v)
		x += 0.05 * v
	}
	log := filepath.Join(t.TempDir(), "log.csv")
	if err := os.WriteFile(log, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	status, out, errs := runNrto("fit", log)
	if status != 0 || !strings.Contains(out, "Delay      0.100 s") || !strings.Contains(errs, "0.1 s is assumed") {
		t.Errorf("status %d, output %q, errors %q", status, out, errs)
	}
}
