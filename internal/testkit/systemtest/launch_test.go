//go:build ros

package systemtest

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/testkit/rostest"
)

// launch starts an installed launch file.
func launch(d *rostest.Domain, line string) *rostest.Process {
	return d.Start("python3", append([]string{"testdata/launcher.py"}, strings.Fields(line)...)...)
}

func TestLaunchFiles(t *testing.T) {
	// A section for each way to name the node.
	const own = "ros__parameters: {use_sim_time: false, command.applied_topic: from_file, command.topic: wheels, horizon: 11}"
	named := writeFile(t, "named.yaml", "/**/nrto_controller: {"+own+"}\n/tb/nrto_controller: {"+own+"}\n"+
		"tb: {nrto_controller: {"+own+"}}\n/*/nrto_controller: {"+own+"}\n")
	simulated := writeFile(t, "sim.yaml", "/**: {ros__parameters: {speed: 2.0}}\n"+
		"nrto_sim: {ros__parameters: {seed: 5, send_goal: false, use_sim_time: false}}\nnrto_controller: {"+own+"}\n")
	bag := filepath.Join(checkout(t), "internal/testkit/released/testdata/0.1.0/files/bag")

	for _, c := range []struct {
		name, line string
		claims     []string
	}{
		{
			"arguments win over a file that names the node",
			"unicycle.launch.py namespace:=tb params_file:=robotarium," + named + " use_sim_time:=true applied_topic:=muxed",
			[]string{
				"/tb/nrto_controller use_sim_time=True", "/tb/nrto_controller command.applied_topic=muxed",
				"/tb/nrto_controller horizon=11", "/tb/nrto_controller robot_radius=" + robotariumRadius(t),
			},
		},
		{
			"the topics of release 0.1.0 can be remapped",
			"unicycle.launch.py use_sim_time:=true rviz:=false frame:=map odom_topic:=a pose_topic:=b goal_topic:=c plan_topic:=d " +
				"obstacles_topic:=e scan_topic:=f cmd_vel_topic:=g tf_topic:=h tf_static_topic:=i clock_topic:=j",
			claims("/nrto_controller", "</a </b </c </d </e </f >/g </h </i </j model=unicycle"),
		},
		{
			"a simulator takes arguments first, and then the file",
			"unicycle_sim.launch.py scenario:=doorway params_file:=" + simulated + " use_sim_time:=true seed:=7",
			append(claims("/nrto_sim", "seed=7 use_sim_time=True scenario=doorway send_goal=False speed=2.0"),
				claims("/nrto_controller", "use_sim_time=True command.applied_topic=from_file")...),
		},
		{
			"a replay's commands reach no robot",
			"unicycle_replay.launch.py loop:=true params_file:=" + writeFile(t, "replay.yaml", "nrto_controller: {"+own+"}") + " bag:=" + bag,
			append(claims("/nrto_controller", "use_sim_time=True command.applied_topic=recorded_command >/nrto_controller/cmd_vel"),
				claims("/nrto_sim", "loop=True >/recorded_command")...),
		},
		{
			"a fraction wins over a whole number",
			"unicycle.launch.py params_file:=" + writeFile(t, "whole.yaml", "nrto_controller: {ros__parameters: {goal: {tolerance: 1}}}") + "," +
				writeFile(t, "fine.yaml", "/**: {ros__parameters: {goal.tolerance: 0.03}}"),
			claims("/nrto_controller", "goal.tolerance=0.03"),
		},
		{"a quadcopter", "quadcopter.launch.py cmd_wrench_topic:=w controller_name:=pilot", claims("/pilot", "model=quadcopter >/w")},
		{
			"a simulated quadcopter",
			"quadcopter_sim.launch.py namespace:=q send_goal:=false",
			append(claims("/q/nrto_controller", "model=quadcopter >/q/cmd_wrench"), claims("/q/nrto_sim", "send_goal=False </q/cmd_wrench")...),
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			d := rostest.NewDomain(t)
			d.Env = append(d.Env, "TMPDIR="+t.TempDir())
			launch(d, c.line)
			d.Run("python3", append([]string{"testdata/expect.py"}, c.claims...)...)
		})
	}
}

// claims returns testdata/expect.py's arguments about one node.
func claims(node, list string) (all []string) {
	for claim := range strings.FieldsSeq(list) {
		all = append(all, node+" "+claim)
	}
	return all
}

func robotariumRadius(t *testing.T) string {
	t.Helper()
	settings, _, err := controller.LoadSettings(filepath.Join(checkout(t), "params/robotarium.yaml"), nil)
	must(t, err)
	return fmt.Sprint(settings.RobotRadius)
}

func TestLaunchRefusesWhatItCannotFind(t *testing.T) {
	for line, want := range map[string]string{
		"unicycle.launch.py params_file:=turtlebot4":  "turtlebot4 is neither a file nor a preset",
		"unicycle_sim.launch.py scenario:=absent.yml": "absent.yml",
		"quadcopter_replay.launch.py":                 "name the recording to replay",
	} {
		p := launch(rostest.NewDomain(t), line)
		if status := p.Wait(); status == 0 {
			t.Errorf("%s succeeded", line)
		}
		wantText(t, p.Output(), want)
	}
}
