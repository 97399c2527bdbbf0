package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const demoScenario = "../../examples/scenarios/demo.yaml"

// numbersOf runs a command with --json and returns the numbers at the top of its object.
func numbersOf(t *testing.T, wantStatus int, args ...string) map[string]float64 {
	t.Helper()
	status, out, errs := runNrto(append(args, "--json")...)
	var object map[string]any
	if err := json.Unmarshal([]byte(out), &object); err != nil || status != wantStatus {
		t.Fatalf("%v: status %d, output %q, errors %q", args, status, out, errs)
	}
	numbers := map[string]float64{}
	for key, value := range object {
		if number, ok := value.(float64); ok {
			numbers[key] = number
		}
	}
	return numbers
}

func TestASimulatedRunLeavesABagThatFitsAndDisturbsAnother(t *testing.T) {
	bag, picture := filepath.Join(t.TempDir(), "run"), filepath.Join(t.TempDir(), "run.svg")
	got := numbersOf(t, 0, "simulate", demoScenario, "--params", "../../params/turtlebot3.yaml", "-o", bag, "--plot", picture)
	if got["runs"] != 1 || got["reached"] != 1 || got["collisions"] != 0 || got["min_clearance"] <= 0 {
		t.Errorf("%v", got)
	}
	if svg, err := os.ReadFile(picture); err != nil || !strings.Contains(string(svg), "arrived") {
		t.Errorf("the picture does not say that it arrived; error %v", err)
	}
	if delay := numbersOf(t, 0, "fit", bag)["delay"]; delay < 0.11 || delay > 0.17 {
		t.Errorf("the bag shows a delay of %g s, want about 0.14", delay)
	}
	disturbed := numbersOf(t, 0, "simulate", demoScenario, "--disturbances", bag)
	if disturbed["reached"] != 1 || disturbed["min_clearance"] == got["min_clearance"] {
		t.Errorf("with the bag's residuals: %v", disturbed)
	}
}

func TestSimulateNamesTheSeedsThatFail(t *testing.T) {
	args := []string{"simulate", demoScenario, "--runs", "2", "--seed", "40", "-p", "robot_radius:=0"}
	if got := numbersOf(t, 1, args...); got["runs"] != 2 || got["collisions"] != 2 || got["reached"] != 0 {
		t.Errorf("%v", got)
	}
	if _, out, errs := runNrto(args...); !strings.Contains(out, "Seed 41: contact") || !strings.Contains(errs, "--seed 40") {
		t.Errorf("output %q, errors %q", out, errs)
	}
}

func TestSimulateSummarizesEachKindOfStudy(t *testing.T) {
	picture := filepath.Join(t.TempDir(), "figure.svg")
	for want, args := range map[string][]string{
		"τ = 0, padded by": {"simulate", demoScenario, "--runs", "2", "--compare", "--plot", picture},
		"as fast as cold":  {"simulate", demoScenario, "--timing"},
		"goals reached":    {"simulate", demoScenario, "--soak", "5m"},
		"With feedback":    {"robotarium", "--runs", "5", "--plot", picture},
	} {
		if status, out, errs := runNrto(args...); status == 2 || !strings.Contains(out, want) || strings.Contains(out, "NaN") {
			t.Errorf("%v: status %d, output %q, errors %q", args, status, out, errs)
		}
	}
}

func TestSimulateRefusesBadInputByName(t *testing.T) {
	for want, args := range map[string][]string{
		"missing.yaml":   {"simulate", "missing.yaml"},
		"--runs":         {"simulate", demoScenario, "--runs", "0"},
		"NAME:=VALUE":    {"simulate", demoScenario, "-p", "horizon"},
		"horizon":        {"simulate", demoScenario, "-p", "horizn:=3"},
		"quadcopter":     {"simulate", demoScenario, "--params", "../../params/quadcopter.yaml"},
		"--disturbances": {"simulate", demoScenario, "--disturbances", "missing"},
		"overwrite":      {"simulate", demoScenario, "-o", demoScenario},
		"--soak":         {"simulate", demoScenario, "--soak", "1h", "--runs", "2"},
		"--trials":       {"robotarium", "--trials", "1"},
		"robotarium":     {"robotarium", "--scenario", demoScenario},
	} {
		if status, out, errs := runNrto(args...); status != 2 || out != "" || !strings.Contains(errs, want) {
			t.Errorf("%v: status %d, output %q, errors %q", args, status, out, errs)
		}
	}
}
