package suggest

import (
	"strings"
	"testing"
)

func TestClosest(t *testing.T) {
	known := []string{"dt", "goal", "horizon", "radius", "robot_radius", "goal.tolerance", "limits.max", "limits.min"}
	for word, want := range map[string]string{
		"horizn":                 "horizon",
		"raduis":                 "radius",
		"Robot-Radius":           "robot_radius",
		"goal_tolerance":         "goal.tolerance",
		"tolerance":              "goal.tolerance",
		"horizon_steps":          "horizon",
		"limit.min":              "limits.min",
		"gaol":                   "goal",
		"DT":                     "dt",
		"id":                     "",
		"colour":                 "",
		"":                       "",
		strings.Repeat("a", 1e6): "",
	} {
		if got, ok := Closest(word, known); got != want || ok != (want != "") {
			t.Errorf("Closest(%.20q) = %q, %v; want %q", word, got, ok, want)
		}
	}
}
