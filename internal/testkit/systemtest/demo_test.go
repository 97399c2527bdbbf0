//go:build ros

package systemtest

import (
	"image/png"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/testkit/rostest"
)

// demo starts the script of `make run`, with make's variables as NAME=value.
func demo(t *testing.T, variables ...string) (p *rostest.Process, out string) {
	t.Helper()
	d, out := rostest.NewDomain(t), filepath.Join(t.TempDir(), "it's out")
	d.Env = append(append(d.Env, "OUT="+out, "BAG=", "PARAMS=", "SCENARIO=", "SEED="), variables...)
	return d.Start(filepath.Join(checkout(t), "scripts", "run-demo")), out
}

func TestDemoLeavesAPictureAndABagThatReplays(t *testing.T) {
	t.Parallel()
	// The scenario's parameters must reach the controller.
	p, out := demo(t, "SCENARIO="+writeFile(t, "trip.yaml", shortTrip+"parameters: {limits: {max: [0.15, 2]}}\n"))
	wantArrival(t, p)
	picture, err := os.Open(filepath.Join(out, "run.png"))
	must(t, err)
	defer picture.Close()
	_, err = png.Decode(picture)
	must(t, err)

	recording := filepath.Join(out, "run")
	for _, state := range readTopic[msgs.Odometry](t, recording, "/odom") {
		if at := state.message.Pose.Position; math.Hypot(at.X-0.45, at.Y-0.14) < 0.06+0.105 {
			t.Fatalf("the robot touches the post at %v", at)
		}
	}
	commands := readTopic[msgs.TwistStamped](t, recording, "/cmd_vel")
	for _, command := range commands {
		if speed := command.message.Twist.Linear.X; speed > 0.15 {
			t.Fatalf("a speed of %v is over the scenario's limit", speed)
		}
	}

	// As the replay launch files wire it.
	d, again := rostest.NewDomain(t), filepath.Join(t.TempDir(), "again")
	d.Start("nrto_controller", append(rosArgs("use_sim_time:=true", "command.applied_topic:=recorded_command"), "-r", "cmd_vel:=nowhere")...)
	d.Run("nrto_sim", rosArgs("replay:="+recording, "speed:=2", "record:="+again)...)
	if played := readTopic[msgs.TwistStamped](t, again, "/recorded_command"); len(played) != len(commands) {
		t.Errorf("%d of %d commands were played", len(played), len(commands))
	}
	statuses := readTopic[msgs.Status](t, again, "/nrto_controller/status")
	if last := statuses[len(statuses)-1].message; last.Certified == 0 || last.Obstacles != 1 || last.GoalDistance > 0.1 {
		t.Errorf("after the replay, the controller's status is %+v", last)
	}
	sets := readTopic[msgs.Disturbance](t, again, "/nrto_controller/disturbance")
	if sets[len(sets)-1].message.Residuals == 0 {
		t.Error("the controller has learnt nothing from the replay")
	}
}

func TestDemoFailsOnContact(t *testing.T) {
	t.Parallel()
	// The controller takes the robot for a fifth of its size.
	p, out := demo(t, "SCENARIO="+writeFile(t, "wide.yaml", "start: [0, 0]\ngoal: [1, 0]\nbody: {radius: 0.5}\nobstacles: [{center: [0.35, 0.5], radius: 0.1}]\n"))
	if status := p.Wait(); status != 1 {
		t.Errorf("status %d", status)
	}
	wantText(t, p.Output(), "touched", "missed", " 1 contacts", filepath.Join(out, "run.png"))
}

func TestDemoNamesBadInput(t *testing.T) {
	t.Parallel()
	for variable, want := range map[string]string{
		"BAG=/no/such/bag": "/no/such/bag",
		"SCENARIO=dorway":  `did you mean "doorway"`,
		"SEED=many":        "seed must be a whole number",
		"PARAMS=" + filepath.Join(checkout(t), "params", "quadcopter.yaml"): "the scenario's robot is a turtlebot3",
	} {
		p, out := demo(t, variable)
		if status := p.Wait(); status != 2 || !strings.Contains(p.Output(), want) {
			t.Errorf("%s: status %d, want 2 and %q", variable, status, want)
		}
		if left, _ := os.ReadDir(out); len(left) > 0 {
			t.Errorf("%s leaves %s", variable, left[0].Name())
		}
	}
}

func TestSimulatedRobotsArriveOnTheSimulatedClock(t *testing.T) {
	t.Parallel()
	const flight = "robot: quadcopter\nstart: [0, 0, 1]\ngoal: [2, 0, 1.2]\nobstacles: [{center: [1, 0.3], radius: 0.15}]\n"
	for name, c := range map[string]struct{ scenario, speed string }{
		"laser and Twist, there and back": {shortTrip + "sensing: laser\nlegs: 2\nparameters: {command.type: twist}\n", "4"},
		"quadcopter":                      {flight, "1"},
	} {
		t.Run(name, func(t *testing.T) {
			d, scenario := rostest.NewDomain(t), writeFile(t, "scenario.yaml", c.scenario)
			parameters := writeFile(t, "params.yaml", d.Run("nrto_sim", "--controller-params", scenario))
			shared := append(rosArgs("use_sim_time:=true"), "--params-file", parameters, "-r", "__ns:=/robot")
			d.Start("nrto_controller", shared...)
			wantArrival(t, d.Start("nrto_sim", append(rosArgs("scenario:="+scenario, "finish:=true", "speed:="+c.speed), shared...)...))
		})
	}
}
