package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const (
	exampleProblems = "../../examples/problems"
	unicycleProblem = exampleProblems + "/unicycle.yaml"
)

// runForObject runs the command line with --json, and returns the object that it prints.
func runForObject(t *testing.T, wantStatus int, args ...string) map[string]any {
	t.Helper()
	status, out, errs := runNrto(append(args, "--json")...)
	var object map[string]any
	if err := json.Unmarshal([]byte(out), &object); err != nil || status != wantStatus {
		t.Fatalf("%v: status %d, errors %q, output %.200q", args, status, errs, out)
	}
	return object
}

// tightProblem writes a problem with no plan. The last disturbance, which no
// feedback can answer, reaches 0.2 m, and the goal's half-width is 0.1 m.
func tightProblem(t *testing.T) string {
	t.Helper()
	const text = `{model: unicycle, horizon: 3, dt: 1, start: [0, 0, 0], control: {min: [-1, -1], max: [1, 1]},
goal: {min: [0.9, -1], max: [1.1, 1]}, cost: {control: 1, gain: 1},
disturbance: {tau: 4, initial_std: [0, 0, 0], step_std: [0.1, 0, 0]}}`
	path := filepath.Join(t.TempDir(), "tight.yaml")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestEveryExampleProblemIsPlannedAndVerified(t *testing.T) {
	problems, _ := filepath.Glob(exampleProblems + "/*.yaml")
	if len(problems) == 0 {
		t.Fatal("no examples")
	}
	for _, problem := range problems {
		stored := filepath.Join(t.TempDir(), "plan.json")
		plan := runForObject(t, 0, "plan", problem, "--le", "-o", stored)
		check := runForObject(t, 0, "verify", problem, stored, "--samples", "200")
		if plan["status"] != "certified" || check["margin"].(float64) > 0 || check["interior_success"] != 1.0 || check["boundary_success"] != 1.0 {
			t.Errorf("%s: %s, then %v", problem, plan["status"], check)
		}
	}
}

func TestPlanStoresWhatItPrintsAndDraws(t *testing.T) {
	folder := t.TempDir()
	stored, picture, rollouts := filepath.Join(folder, "plan.json"), filepath.Join(folder, "plan.png"), filepath.Join(folder, "rollouts.svg")
	_, printed, _ := runNrto("plan", unicycleProblem, "--json", "--le", "--backend", "cpu", "-o", stored, "--plot", picture)
	if text, _ := os.ReadFile(stored); string(text) != printed {
		t.Errorf("the file differs from what was printed:\n%.200s\n%.200s", text, printed)
	}
	for _, key := range strings.Fields("version status cost margin u_bar gains x_bar linearizations iterations solve_seconds solver backend") {
		if !strings.Contains(printed, `"`+key+`":`) {
			t.Errorf("the key %s is missing", key)
		}
	}
	runForObject(t, 0, "verify", unicycleProblem, stored, "--samples", "20", "--plot", rollouts)
	for path, mark := range map[string]string{picture: "\x89PNG", rollouts: "Final positions"} {
		if text, _ := os.ReadFile(path); !strings.Contains(string(text), mark) {
			t.Errorf("%s lacks %q", path, mark)
		}
	}
}

func TestANominalPlanSaysSoAndFailsVerification(t *testing.T) {
	stored := filepath.Join(t.TempDir(), "plan.json")
	if plan := runForObject(t, 0, "plan", unicycleProblem, "--nominal", "-o", stored); plan["nominal"] != true || plan["gain_cost"] != 0.0 {
		t.Errorf("nominal %v, gains' cost %v", plan["nominal"], plan["gain_cost"])
	}
	if check := runForObject(t, 1, "verify", unicycleProblem, stored); check["margin"].(float64) < 0.01 || check["boundary_success"].(float64) > 0.5 {
		t.Errorf("got %v", check)
	}
}

func TestWithNoPlanTheConflictIsNamed(t *testing.T) {
	status, out, errs := runNrto("plan", tightProblem(t))
	if status != 1 || !strings.Contains(out, "goal") || !strings.Contains(out, "a plan was found at about") || !strings.Contains(errs, "no certified plan") {
		t.Errorf("status %d, output %q, errors %q", status, out, errs)
	}
	// The goal holds the last disturbance up to τ = 1.
	if tau := runForObject(t, 1, "plan", tightProblem(t))["diagnosis"].(map[string]any)["tau"].(float64); tau < 0.5 || tau > 1 {
		t.Errorf("τ is %g", tau)
	}
	if plan := runForObject(t, 1, "plan", unicycleProblem, "--time-limit", "1ns"); plan["status"] != "time_limit" {
		t.Errorf("status %v", plan["status"])
	}
}

func TestBenchReportsEachProblem(t *testing.T) {
	result := runForObject(t, 1, "bench", unicycleProblem, filepath.Dir(tightProblem(t)), "--runs", "2")
	rows := result["problems"].([]any)
	if first := rows[0].(map[string]any); len(rows) != 2 || result["certified"] != 1.0 || first["runs"] != 2.0 || first["cost"].(float64) < 1 {
		t.Errorf("got %v", result)
	}
}

func TestPlanningCommandsRefuseBadUsage(t *testing.T) {
	own := tightProblem(t)
	for want, args := range map[string][]string{
		"absent.yaml":            {"plan", "absent.yaml"},
		`did you mean "fulladmm`: {"plan", own, "--solver", "fuladmm"},
		"auto, cpu, cuda":        {"plan", own, "--backend", "tpu"},
		"such as 0.5":            {"plan", own, "--time-limit", "-1"},
		"exclude each other":     {"plan", own, "--le", "--nominal"},
		".png or .svg":           {"plan", own, "--plot", "a.jpg"},
		"overwrite an input":     {"plan", own, "-o", own},
		"missing PLAN":           {"verify", own},
		"not a plan in JSON":     {"verify", own, own},
		"--samples is 0":         {"verify", own, own, "--samples", "0"},
		"holds no .yaml":         {"bench", t.TempDir()},
	} {
		if status, out, errs := runNrto(append(args, "--json")...); status != 2 || out != "" || !strings.Contains(errs, want) {
			t.Errorf("%v: status %d, output %.100q, errors %q", args, status, out, errs)
		}
	}
}
