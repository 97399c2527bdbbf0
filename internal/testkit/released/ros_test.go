//go:build ros

package released

import (
	"os"
	"strings"
	"testing"

	"github.com/nrto-go/nrto/internal/testkit/rostest"
)

func TestTopicsAndServices(t *testing.T) {
	forEachRelease(t, func(t *testing.T, r release) {
		for name, overrides := range map[string][]string{
			"nrto_controller-unicycle": {"use_sim_time:=true", "command.type:=twist"},
			"nrto_controller-stamped":  {"command.type:=twist_stamped"},
			"nrto_controller-wrench":   {"model:=quadcopter", "command.type:=wrench"},
			"nrto_controller-mavros":   {"model:=quadcopter", "command.type:=mavros"},
			"nrto_controller-position": {"model:=quadcopter", "command.type:=mavros_position"},
			"nrto_controller-px4":      {"model:=quadcopter", "command.type:=px4"},
			"nrto_controller-nav2":     {"nav2.role:=server"},
			"nrto_sim-markers":         {"use_sim_time:=true", "scenario:=demo"},
			"nrto_sim-laser":           {"scenario:=" + r.file("scenario.yaml")},
			"nrto_sim-flight":          {"scenario:=quadcopter"},
		} {
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				d := rostest.NewDomain(t)
				program, variant, _ := strings.Cut(name, "-")
				list := "graph/" + name + ".txt"
				if _, err := os.Stat(r.path(list)); err != nil && *record == "" {
					t.Skip("the release had no such set-up")
				}
				needs := map[string]string{"mavros": "mavros_msgs", "position": "mavros_msgs", "px4": "px4_msgs", "nav2": "nav2_msgs"}[variant]
				if needs != "" && os.Getenv("CI") == "" && d.Start("python3", "-c", "import "+needs).Wait() != 0 {
					t.Skip(needs + " is not installed")
				}
				args := []string{"--ros-args", "-r", "__ns:=/robot"}
				for _, override := range overrides {
					args = append(args, "-p", override)
				}
				d.Start(program, args...)
				r.keeps(t, list, lines(d.Run("python3", "testdata/graph.py", "/robot", program, r.path(list))))
			})
		}
	})
}

func TestFlagsOfTheNodes(t *testing.T) {
	d := rostest.NewDomain(t)
	for line, want := range map[string]string{
		"nrto_controller --help":            "--parameters",
		"nrto_controller -h":                "--parameters",
		"nrto_controller --version":         "nrto_controller ",
		"nrto_controller --parameters":      "| `goal.tolerance` |",
		"nrto_sim --help":                   "send_goal",
		"nrto_sim -h":                       "send_goal",
		"nrto_sim --version":                "nrto_sim version ",
		"nrto_sim --controller-params demo": "ros__parameters",
	} {
		words := strings.Fields(line)
		if out := d.Run(words[0], words[1:]...); !strings.Contains(out, want) {
			t.Errorf("%s does not print %q", line, want)
		}
	}
}
