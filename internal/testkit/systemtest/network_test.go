//go:build ros

package systemtest

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/testkit/rostest"
)

func TestRobotArrivesOverALossyLinkThatIsCutTwice(t *testing.T) {
	t.Parallel()
	const loss, outage = 0.15, 1500 * time.Millisecond
	robotHost, controllerHost := linkedHosts(t)
	robotHost.setLoss(loss)
	controllerHost.setLoss(loss)
	d := rostest.NewDomain(t)
	// The hosts share /dev/shm, so Fast DDS must be kept from going round the link.
	d.Env = append(d.Env, "ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET", "ROS_LOCALHOST_ONLY=", "FASTDDS_BUILTIN_TRANSPORTS=UDPv4")

	// The post is beyond where the robot can get while it is out of reach and keeps its last command.
	scenario := writeFile(t, "far.yaml", "start: [0, 0]\ngoal: [1.9, 0]\nobstacles: [{center: [1.4, 0.1], radius: 0.08}]\n")
	recording := filepath.Join(t.TempDir(), "run")
	robot := d.Start("ip", robotHost.command("nrto_sim", rosArgs("scenario:="+scenario, "finish:=true", "record:="+recording)...)...)
	node := d.Start("ip", controllerHost.command("nrto_controller")...)

	// First only what the robot sends is lost, so that the stop reaches it. Then everything is.
	node.WaitFor(string(controller.Driving))
	for _, cut := range [][]*host{{robotHost}, {robotHost, controllerHost}} {
		before := len(node.Output())
		for _, h := range cut {
			h.setLoss(1)
		}
		time.Sleep(outage)
		await(t, "a stop for stale state", func() bool { return strings.Contains(node.Output()[before:], string(controller.StaleState)) })
		for _, h := range cut {
			h.setLoss(loss)
		}
		passed := robotHost.passed.Load()
		await(t, "states on the mended link", func() bool { return robotHost.passed.Load() > passed+40 })
	}
	wantArrival(t, robot)
	if setOff := strings.Count(node.Output(), "]: driving"); setOff < 2 {
		t.Errorf("the log shows the robot driving %d times, though it resumed after a stop", setOff)
	}

	for _, h := range []*host{robotHost, controllerHost} {
		if h.passed.Load() < 200 || h.lost.Load() < 50 {
			t.Errorf("%d packets passed and %d were lost; the traffic has gone another way", h.passed.Load(), h.lost.Load())
		}
	}
	commands := readTopic[msgs.TwistStamped](t, recording, "/cmd_vel")
	// A lost command holds back the later ones, so the robot may not yet have moved when the second cut comes.
	moved, stopped, longestGap, silence := false, false, 0.0, 0.0
	for i, c := range commands[1:] {
		gap := c.at - commands[i].at
		still := c.message.Twist == msgs.Twist{}
		stopped = stopped || moved && still && longestGap < 0.9*outage.Seconds() && gap < 0.9*outage.Seconds()
		silence = max(silence, gap)
		if moved = moved || !still; moved {
			longestGap = max(longestGap, gap)
		}
	}
	if !stopped || silence < 0.9*outage.Seconds() {
		t.Errorf("a stop reached the robot in the first cut: %v; the second left it %.2f s without commands", stopped, silence)
	}
}

func await(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(rostest.Patience); !happened(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

func TestTenRobotsInTheirOwnNamespacesEachReachTheirOwnGoal(t *testing.T) {
	d := rostest.NewDomain(t)
	preset := filepath.Join(checkout(t), "params", "turtlebot3.yaml")
	var robots []*rostest.Process
	for i := range 10 {
		// The short trip, each in another direction: a command, goal or post that strayed would show.
		heading := 2 * math.Pi * float64(i) / 10
		sin, cos := math.Sincos(heading)
		scenario := writeFile(t, "trip.yaml", fmt.Sprintf("start: [0, 0]\nheading: %v\ngoal: [%v, %v]\nobstacles: [{center: [%v, %v], radius: 0.06}]\n",
			heading, 0.9*cos, 0.9*sin, 0.45*cos-0.14*sin, 0.45*sin+0.14*cos))
		namespace := fmt.Sprintf("__ns:=/robot%d", i)
		d.Start("nrto_controller", "--ros-args", "-r", namespace, "--params-file", preset)
		robots = append(robots, d.Start("nrto_sim", append(rosArgs("scenario:="+scenario, "finish:=true"), "-r", namespace)...))
	}
	for _, robot := range robots {
		wantArrival(t, robot)
	}
}
