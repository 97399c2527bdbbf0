//go:build ros

package graph

import (
	"strings"
	"testing"

	"github.com/nrto-go/nrto/internal/node/rcl"
)

func TestEachPublisherOfASensorIsAwaited(t *testing.T) {
	s := Sensor{Topic: Topic{"points", "/points", "PointCloud2", true}}
	livox, lidar, camera := end("/livox", "livox_ros_driver2/msg/CustomMsg"), end("/livox", "PointCloud2"), end("/camera", "PointCloud2")
	for i, step := range []struct {
		senders     []rcl.Endpoint
		heard, want string
	}{
		{},
		{senders: []rcl.Endpoint{camera}, want: "/camera advertises /points"},
		{want: "has gone before it was heard"},
		{senders: []rcl.Endpoint{camera}, heard: "a"},
		{senders: []rcl.Endpoint{camera, livox}, want: "as livox_ros_driver2/msg/CustomMsg, but this node takes PointCloud2: set its xfer_format to 0"},
		{senders: []rcl.Endpoint{lidar, camera}, heard: "a", want: "2 publishers, in /camera and /livox, and only 1"},
		{senders: []rcl.Endpoint{lidar, camera}, heard: "b"},
		{}, // scan.timeout takes over
	} {
		if s.See(step.senders); step.heard != "" {
			s.Hear(step.heard)
		}
		if got := s.Unheard(); (got == "") != (step.want == "") || !strings.Contains(got, step.want) {
			t.Errorf("step %d: %q, want %q", i, got, step.want)
		}
	}
}
