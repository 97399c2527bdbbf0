package main

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// barnFolder holds one world: a cylinder on the way from the start to the goal.
func barnFolder(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	const world = `{"radius": 0.075, "pitch": 0.15, "origin": [1.5, 0], "start": [0, 0], "heading": 0, "goal": [3.5, 0],
		"worlds": [{"id": 3, "cylinders": 1, "path_length": 8, "rows": "00000001"}]}`
	if err := os.WriteFile(filepath.Join(dir, "static.json"), []byte(world), 0o600); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestBarnScoresDrawsAndTracesAWorld(t *testing.T) {
	dir := barnFolder(t)
	picture, trace := filepath.Join(dir, "run.svg"), filepath.Join(dir, "run.csv")
	got := numbersOf(t, 0, "barn", dir, "--worlds", "3", "--params", "../../params/jackal.yaml", "--laser-rate", "10", "--plot", picture, "--trace", trace)
	if got["score"] != 0.5 || got["arrived"] != 1 || got["min_clearance"] <= 0 {
		t.Errorf("%v", got)
	}
	if svg, err := os.ReadFile(picture); err != nil || !strings.Contains(string(svg), "score 0.500") {
		t.Errorf("the picture does not give the score; error %v", err)
	}
	text, _ := os.ReadFile(trace)
	if rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll(); err != nil || float64(len(rows)) < 50*got["time"] {
		t.Errorf("the trace of %g s at 50 Hz has %d rows; error %v", got["time"], len(rows), err)
	}
	// The controller is told of a far narrower robot.
	wide := `{footprint: "[[0.25, 1.5], [0.25, -1.5], [-0.25, -1.5], [-0.25, 1.5]]"}`
	if status, out, errs := runNrto("barn", dir, "--worlds", "3", "--body", wide); status != 1 ||
		!strings.Contains(out, "1 made contact") || !strings.Contains(errs, "beyond the controller's") {
		t.Errorf("a wide robot gives status %d, %q and %q", status, out, errs)
	}
}

func TestTheSetTasksNameBadInput(t *testing.T) {
	dir := barnFolder(t)
	for want, args := range map[string][]string{
		"is not a folder":      {"barn", filepath.Join(dir, "none")},
		"world 0 is not there": {"barn", dir},
		"no " + dir:            {"barn", dir, "--worlds", "300"},
		"within 0-359":         {"barn", dir, "--worlds", "400"},
		"show one run":         {"barn", dir, "--plot", "a.png"},
		"body.laser.rate":      {"barn", dir, "--laser-rate", "-1"},
		`did you mean "delay"`: {"barn", dir, "--body", "{dealy: 1}"},
		"crosses itself":       {"barn", dir, "-p", "footprint:=[[1,1],[-1,-1],[1,-1],[-1,1]]"},
		"frame, person, x":     {"crowd", filepath.Join(dir, "static.json")},
		`"sonar" is not`:       {"crowd", "people.txt", "--sensing", "sonar"},
		`"cave" is not one of`: {"prove", "--sites", "cave"},
		"is heavy and light":   {"prove", "--robots", "heavy,light"},
		"--seeds is 0":         {"prove", "--seeds", "0"},
		"missing --params":     {"arena"},
		"px4 sends positions":  {"simulate", "../../examples/scenarios/quadcopter.yaml", "-p", "command.type:=px4"},
	} {
		if status, _, errs := runNrto(args...); status != 2 || !strings.Contains(errs, want) {
			t.Errorf("%v: status %d and %q, want 2 and %q", args, status, errs, want)
		}
	}
}

func TestAConcaveFootprintIsWarnedOf(t *testing.T) {
	_, _, errs := runNrto("barn", barnFolder(t), "--worlds", "3", "--list", "-p", "footprint:=[[0.3,0.3],[0,0.2],[-0.3,0.3],[-0.3,-0.3],[0.3,-0.3]]")
	if strings.Count(errs, "convex hull") != 1 {
		t.Errorf("the warnings are %q", errs)
	}
}
