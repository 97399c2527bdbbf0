//go:build ros

package graph

import (
	"slices"
	"strings"
	"testing"

	"github.com/nrto-go/nrto/internal/node/rcl"
)

type ends map[string][]rcl.Endpoint

type fake struct{ publishers, subscribers ends }

func (fake) Name() string { return "/me" }

func (f fake) Publishers(topic string) ([]rcl.Endpoint, error) {
	return slices.Clone(f.publishers[topic]), nil
}

func (f fake) Subscribers(topic string) ([]rcl.Endpoint, error) {
	return slices.Clone(f.subscribers[topic]), nil
}

func (f fake) Topics() (map[string][]string, error) {
	topics := map[string][]string{}
	for _, side := range []ends{f.publishers, f.subscribers} {
		for name, endpoints := range side {
			for _, e := range endpoints {
				topics[name] = append(topics[name], e.Type)
			}
		}
	}
	return topics, nil
}

var (
	states   = []Topic{{"odom", "/odom", "Odometry", true}, {"pose", "/pose", "Pose", true}}
	commands = []Topic{{"cmd_vel", "/cmd_vel", "Twist", false}, {"cmd_vel", "/cmd_vel", "Stamped", false}}
)

func end(node, typeName string) rcl.Endpoint { return rcl.Endpoint{Node: node, Type: typeName} }

func TestWantedFollowsTheRobot(t *testing.T) {
	for name, c := range map[string]struct {
		subscribers   []rcl.Endpoint
		present, want int
	}{
		"nobody":                  {nil, 1, 1},
		"a lone watcher":          {[]rcl.Endpoint{end("/_ros2cli_7", "Stamped")}, 0, 1},
		"a base over a recorder":  {[]rcl.Endpoint{end("/rosbag2_recorder", "Twist"), end("/base", "Stamped")}, 0, 1},
		"the robot over a logger": {[]rcl.Endpoint{end("/logger", "Stamped"), end("/robot", "Twist")}, 1, 0},
		"a tie":                   {[]rcl.Endpoint{end("/a", "Twist"), end("/b", "Stamped")}, 1, 1},
		"an unknown type":         {[]rcl.Endpoint{end("/robot", "Ackermann")}, 1, 1},
	} {
		g := Graph{fake{ends{"/odom": {end("/robot", "Odometry")}}, ends{"/cmd_vel": c.subscribers}}}
		if got := g.Wanted(commands, c.present, states); got != c.want {
			t.Errorf("%s: choice %d, want %d", name, got, c.want)
		}
	}
}

func TestSilenceHasACause(t *testing.T) {
	for want, publishers := range map[string]ends{
		"ROS_DOMAIN_ID":                  {"/rosout": {end("/me", "Log")}},
		"driver running":                 {"/goal_pose": {end("/rviz", "Pose")}},
		"-r odom:=/tb/odom":              {"/a": {end("/x", "Odometry")}, "/tb/odom": {end("/tb", "Odometry")}},
		"publishes /pose as Covariance":  {"/pose": {end("/slam", "Covariance")}},
		"/robot advertises /odom, but n": {"/odom": {end("/robot", "Odometry")}, "/pose": {end("/slam", "Covariance")}},
	} {
		if got := (Graph{fake{publishers: publishers}}).WhySilent(states); !strings.Contains(got, want) {
			t.Errorf("got %q, want it to hold %q", got, want)
		}
	}
}

func TestDeafnessHasACause(t *testing.T) {
	for want, subscribers := range map[string]ends{
		"nobody subscribes to /cmd_vel": {"/cmd_vel": {end("/rosbag2_recorder", "Twist")}},
		"-r cmd_vel:=/base/cmd_vel":     {"/base/cmd_vel": {end("/base", "Stamped")}},
		"see command.type":              {"/cmd_vel": {end("/base", "Stamped")}},
		"transient local":               {"/cmd_vel": {{Node: "/base", Type: "Twist", QoS: rcl.QoS{TransientLocal: true}}}},
	} {
		if got := (Graph{fake{subscribers: subscribers}}).WhyUnheard(commands, 0); !strings.Contains(got, want) {
			t.Errorf("got %q, want it to hold %q", got, want)
		}
	}
	if got := (Graph{fake{subscribers: ends{"/cmd_vel": {end("/base", "Twist")}}}}).WhyUnheard(commands, 0); got != "" {
		t.Errorf("a listening base gave %q", got)
	}
}

type namespaced struct{ fake }

func (namespaced) Name() string { return "/robot9/me" }

func TestAdviceNeverPointsAtAnotherRobot(t *testing.T) {
	base := ends{"/robot0/cmd_vel": {end("/robot0/base", "Twist")}}
	driven := fake{ends{"/robot0/cmd_vel": {end("/robot0/me", "Twist")}}, base}
	sibling := namespaced{fake{ends{"/robot0/odom": {end("/robot0/base", "Odometry")}}, base}}
	for _, got := range []string{
		Graph{driven}.WhyUnheard(commands, 0), Graph{sibling}.WhyUnheard(commands, 0), Graph{sibling}.WhySilent(states),
	} {
		if !strings.HasPrefix(got, "nobody") || strings.Contains(got, "robot0") {
			t.Errorf("got %q", got)
		}
	}
}
