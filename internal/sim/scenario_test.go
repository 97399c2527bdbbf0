package sim

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nrto-go/nrto/controller"
)

func loadText(t *testing.T, text string) (*Scenario, error) {
	path := filepath.Join(t.TempDir(), "scenario.yaml")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return LoadScenario(path)
}

const leastScenario = "start: [0, 0]\ngoal: [1, 0]\n"

func TestEveryExampleLoads(t *testing.T) {
	paths := must(filepath.Glob("../../examples/scenarios/*.yaml"))
	for _, path := range paths {
		if _, err := LoadScenario(path); err != nil {
			t.Error(err)
		}
	}
	if len(paths) == 0 {
		t.Error("no examples")
	}
}

func TestAFileChangesOnlyWhatItNames(t *testing.T) {
	s := must(loadText(t, leastScenario+"body: {delay: 0.4, laser: {beams: 90}}\n"+
		"parameters: {horizon: 12, limits: {max: [0.1, 1]}, goal.use_heading: true, dt: 0.1}\n"))
	want, _ := presetBody(TurtleBot3)
	want.Delay, want.Laser.Beams = 0.4, 90
	if diff := cmp.Diff(want, s.Body); diff != "" {
		t.Error(diff)
	}
	got := must(s.Settings(map[string]any{"dt": 0.3}))
	if got.Horizon != 12 || got.Limits.Max[0] != 0.1 || !got.Goal.UseHeading || got.Dt != 0.3 {
		t.Errorf("%+v", got)
	}
}

func TestEachRobotsDefaultsAreThoseOfItsPreset(t *testing.T) {
	for _, kind := range []string{TurtleBot3, Robotarium, Jackal, Quadcopter} {
		got := must(must(NewScenario(kind)).Settings(nil))
		var overrides map[string]any
		if kind == Robotarium { // a stored scenario keeps the paper's step and radius
			overrides = map[string]any{"dt": 0.33, "robot_radius": 0.055}
		}
		want, _, err := controller.LoadSettings("../../params/"+kind+".yaml", overrides)
		if err != nil {
			t.Fatal(err)
		}
		near(t, "control rate", got.ControlRate, want.ControlRate, 1e-3)
		if got.Dt != want.Dt || got.Horizon != want.Horizon || got.RobotRadius != want.RobotRadius || !cmp.Equal(got.Limits, want.Limits) {
			t.Errorf("%s: got %+v, want %+v", kind, got, want)
		}
	}
}

func TestABadFileIsRefusedWithItsCause(t *testing.T) {
	for text, want := range map[string]string{
		"goal: [1, 0]":                                               "start",
		"start: [0, 0, 0]\ngoal: [1, 0]":                             "heading has a key",
		"horizon: 3\ncost: {control: 1}":                             "problem file",
		leastScenario + "version: 2\nnovelty: 1":                     "version",
		leastScenario + "robot: tank":                                "tank",
		leastScenario + "robot: quadcopter":                          "[x, y, z]",
		leastScenario + "obstacle: []":                               "obstacles",
		leastScenario + "obstacles: [{center: [0, 0], radius: 1}]":   "inside an obstacle",
		leastScenario + "obstacles: [{center: [5], radius: 1}]":      ":3: obstacles[0].center",
		leastScenario + "obstacles: [{center: [5, 0], radius: -1}]":  "radius",
		leastScenario + "walls: [{from: [5, -9000], to: [5, 9000]}]": "more than 5000",
		leastScenario + "body: {slip: .nan}":                         "slip",
		leastScenario + "body: {gain: [1]}":                          "want two",
		leastScenario + "body: {wind: [1, 0, 0]}":                    "quadcopter's",
		leastScenario + "body: {laser: {beams: 2}}":                  "body.laser.beams: 2 is outside 4 to 10000",
		leastScenario + "then: [[1, 2e4]]":                           "then[0][1]: 20000 is outside",
		leastScenario + "change: {factor: -1}":                       "change.factor",
		leastScenario + "sensing: points\nbody: {lidar: {rows: 0}}":  "body.lidar.rows",
		leastScenario + "sensing: sonar":                             "sonar",
		leastScenario + "parameters: {horizn: 3}":                    "horizon",
		leastScenario + "parameters: {model: quadcopter}":            "turtlebot3",
	} {
		if _, err := loadText(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want an error with %q", text, err, want)
		}
	}
}
