package controller_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nrto-go/nrto/controller"
)

func defaults(t *testing.T, model string) controller.Settings {
	t.Helper()
	s, err := controller.NewSettings(params{"model": model})
	must(t, err)
	return s
}

func TestValuesAreConvertedAsClientsSpellThem(t *testing.T) {
	s, err := defaults(t, "unicycle").With(params{
		"state_timeout": int64(2), "goal.tolerance": "1e-3", "horizon": 25.0, "mode": " Once", "goal.use_heading": "True",
		"limits.max": "[1, 2.5]", "limits.min": []int64{-1, -2}, "limits.acceleration": []string{"1", "2e0"}, "model": "unicycle",
	})
	must(t, err)
	got := []any{s.StateTimeout, s.Goal.Tolerance, s.Horizon, s.Mode, s.Goal.UseHeading, s.Limits.Max, s.Limits.Min, s.Limits.Acceleration}
	want := []any{2.0, 0.001, 25, "once", true, []float64{1, 2.5}, []float64{-1, -2}, []float64{1, 2}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestARefusalSaysWhyAndChangesNothing(t *testing.T) {
	before := defaults(t, "unicycle")
	for want, change := range map[string]params{
		`did you mean "horizon"`:        {"horizn": 10},
		"whole number from 2 to 200":    {"horizon": 2.5},
		"dt must be a number":           {"dt": math.NaN()},
		"got true":                      {"robot_radius": true},
		"one of receding, once":         {"mode": "twice"},
		"model is read-only":            {"model": "quadcopter"},
		"need 2 values each":            {"limits.max": []bool{}},
		"is not under limits.max":       {"limits.min": []float64{0.3, -1}},
		"both a stop and a forward":     {"limits.min": []float64{0.1, -1}},
		"a list of 2 numbers":           {"limits.diamond": []float64{1}},
		"less than one command in each": {"dt": 0.02},
		"missing.yaml":                  {"disturbance.file": "missing.yaml"},
	} {
		change["goal.tolerance"] = 0.5
		after, err := before.With(change)
		if err == nil || !strings.Contains(err.Error(), want) || !cmp.Equal(before, after) {
			t.Errorf("%v gave %v, want %q and no change", change, err, want)
		}
	}
}

func TestEveryParameterIsDescribedAndLoadsBack(t *testing.T) {
	reference := controller.ParameterReference()
	for _, model := range []string{"unicycle", "quadcopter"} {
		s, dump := defaults(t, model), params{}
		for _, p := range controller.Parameters() {
			if _, twice := dump[p.Name]; twice || p.Description == "" || strings.Count(reference, "| `"+p.Name+"` |") != 1 {
				t.Errorf("%s is declared twice, or not described", p.Name)
			}
			dump[p.Name] = p.Value(s)
			if group, _, nested := strings.Cut(p.Name, "."); nested {
				if _, err := controller.LookupParameter(group); err == nil {
					t.Errorf("%s is both a value and a group", group)
				}
			}
		}
		if back, err := s.With(dump); err != nil || !cmp.Equal(s, back) {
			t.Errorf("a dump of the %s loads back with %v: %s", model, err, cmp.Diff(s, back))
		}
	}
}

func TestPresets(t *testing.T) {
	load := func(name string) controller.Settings {
		s, warnings, err := controller.LoadSettings(filepath.Join("..", "params", name+".yaml"), nil)
		if err != nil || warnings != nil {
			t.Fatal(name, err, warnings)
		}
		return s
	}
	if diff := cmp.Diff(defaults(t, "unicycle"), load("turtlebot3")); diff != "" {
		t.Error(diff)
	}
	quadcopter := defaults(t, "quadcopter")
	quadcopter.Node.CommandType = "wrench"
	if diff := cmp.Diff(quadcopter, load("quadcopter")); diff != "" {
		t.Error(diff)
	}
	if s := load("robotarium"); len(s.Wheeled.Area) != 4 || s.Limits.Diamond[1] != 0.2 {
		t.Errorf("the Robotarium's settings are %+v", s)
	}
}

func TestParameterFiles(t *testing.T) {
	for name, c := range map[string]struct {
		text             string
		horizon          int
		warning, failure string
	}{
		"later sections win": {text: "/**: {ros__parameters: {horizon: 9}}\nnrto_controller: {ros__parameters: {horizon: '12'}}", horizon: 12},
		"a name comes again": {text: "/**: {ros__parameters: {horizon: 9, horizon: 6.0}}", horizon: 6},
		"two documents":      {text: "/**: {ros__parameters: {horizon: 9}}\n---\n/**: {ros__parameters: {horizon: 4}}", horizon: 4},
		"nested namespace":   {text: "robot1:\n  nrto_controller:\n    ros__parameters: {horizon: 1e1}", horizon: 10},
		"from Windows":       {text: "\ufeff/**:\r\n  ros__parameters:\r\n    horizon: 7\r\n", horizon: 7},
		"a dump":             {text: "/nrto_controller: {ros__parameters: {horizon: 8, qos_overrides: {/clock: {depth: 1}}, disturbance: {file: ''}}}", horizon: 8},
		"another node's":     {text: "amcl: {ros__parameters: {horizon: 9}}", horizon: 20, warning: "no section"},
		"two robots":         {text: "/a/nrto_controller: {ros__parameters: {horizon: 5}}\n/b/nrto_controller: {ros__parameters: {horizon: 6}}", horizon: 5, warning: "/a/nrto_controller"},
		"unknown key":        {text: "/**:\n  ros__parameters:\n    goal: {tolerence: 1}", horizon: 20, warning: `did you mean "goal.tolerance"`},
		"one underscore":     {text: "/**: {ros_parameters: {horizon: 9}}", failure: "two underscores"},
		"no node":            {text: "horizon: 9", failure: "ros__parameters"},
		"empty":              {text: "# nothing", failure: "is empty"},
		"bad value":          {text: "/**:\n  ros__parameters:\n    dt: 0,2", failure: "p.yaml:3"},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "p.yaml")
			must(t, os.WriteFile(path, []byte(c.text), 0o600))
			s, warnings, err := controller.LoadSettings(path, nil)
			if (err != nil) != (c.failure != "") || err != nil && !strings.Contains(err.Error(), c.failure) {
				t.Fatalf("the error is %v, want %q", err, c.failure)
			}
			all := strings.Join(warnings, "\n")
			if s.Horizon != c.horizon || (all != "") != (c.warning != "") || !strings.Contains(all, c.warning) {
				t.Errorf("the horizon is %d with warnings %q, want %d with %q", s.Horizon, all, c.horizon, c.warning)
			}
		})
	}
}

func TestStartsFromAFittedSet(t *testing.T) {
	r := driving(t, nil)
	r.arrive(12)
	set, path := r.Disturbance(), filepath.Join(t.TempDir(), "set.yaml")
	must(t, set.Save(path))
	settings, err := controller.NewSettings(params{"disturbance.file": path})
	must(t, err)
	c, err := controller.New(settings)
	must(t, err)
	if got := c.Disturbance(); math.Abs(got.Tau/set.Tau-1) > 1e-5 || math.Abs(got.Delay-set.Delay) > 1e-5 {
		t.Errorf("it starts from %+v, want %+v", got, set)
	}
	if _, err := controller.NewSettings(params{"disturbance.file": path, "model": "quadcopter"}); err == nil {
		t.Error("a quadcopter took a unicycle's set")
	}
}
