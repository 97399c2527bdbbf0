package replay

import (
	"bytes"
	"context"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/recording"
	"github.com/nrto-go/nrto/internal/format/bag"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/testkit/bagtest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func play(ctx context.Context, path string, options Options) (*Result, error) {
	settings := must(controller.NewSettings(nil))
	r := must(recording.Open(path, settings, recording.Options{}))
	defer r.Close()
	return Run(ctx, r, settings, options)
}

// output replays a recording into a new file.
func output(t *testing.T, path string) (string, *Result) {
	file := filepath.Join(t.TempDir(), "out.mcap")
	w := must(bag.Create(file))
	result := must(play(t.Context(), path, Options{Output: w}))
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return file, result
}

// records decodes a bag.
func records(path string) (all []bagtest.Record) {
	r := must(bag.Open(path))
	defer r.Close()
	types := map[string]msgs.Message{}
	for _, m := range bagtest.Messages() {
		types[m.TypeName()] = m
	}
	for m, err := range r.Messages(nil) {
		message := bagtest.Empty(types[must(m, err).Topic.Type])
		must(0, msgs.Unmarshal(m.Data, message))
		all = append(all, bagtest.Record{Topic: m.Topic.Name, Time: time.Duration(m.LogTime), Message: message})
	}
	return all
}

func on[M msgs.Message](all []bagtest.Record, topic string) (messages []M) {
	for _, r := range all {
		if r.Topic == topic {
			messages = append(messages, r.Message.(M))
		}
	}
	return messages
}

func TestAReplayRepeatsByteForByteAndLearnsFromTheRecordedCommands(t *testing.T) {
	drive := bagtest.Bag(t, bagtest.Drive(40*time.Second))
	first, result := output(t, drive)
	if second, _ := output(t, drive); !bytes.Equal(must(os.ReadFile(first)), must(os.ReadFile(second))) {
		t.Error("two replays differ")
	}
	all := records(first)
	sets := on[*msgs.Disturbance](all, recording.TopicDisturbance)
	if set := sets[len(sets)-1]; math.Abs(set.Delay-bagtest.Delay) > 0.03 || math.Abs(set.Mean[0]+bagtest.Slip*set.Dt) > 5e-4 {
		t.Errorf("learnt %+v", set)
	}
	commands, policies := on[*msgs.TwistStamped](all, recording.TopicTwist), on[*msgs.Policy](all, recording.TopicPolicy)
	if len(commands) != 1199 || len(policies) < 150 || len(on[*msgs.MarkerArray](all, recording.TopicTube)) < len(policies) ||
		result.Inputs[recording.Waypoint] < 10 || !slices.IsSortedFunc(all, func(a, b bagtest.Record) int { return int(a.Time - b.Time) }) {
		t.Errorf("%d commands, %d policies, inputs %v", len(commands), len(policies), result.Inputs)
	}
}

func TestRecordedGoalsAndObstaclesAreUsed(t *testing.T) {
	// They are stored last, come before the first state, and are on the map, 10 m from the odometry's origin.
	header := msgs.Header{FrameID: "map"}
	level := msgs.Quaternion{W: 1}
	input := slices.Collect(bagtest.Drive(3 * time.Second))
	for topic, m := range map[string]msgs.Message{
		"/tf_static": &msgs.TFMessage{Transforms: []msgs.TransformStamped{{Header: header, ChildFrameID: "odom", Translation: msgs.Vector3{X: 10}, Rotation: level}}},
		"/goal_pose": &msgs.PoseStamped{Header: header, Pose: msgs.Pose{Position: msgs.Vector3{X: 13}, Orientation: level}},
		"/obstacles": &msgs.MarkerArray{Foxy: true, Markers: []msgs.Marker{
			{Header: header, Type: msgs.MarkerCylinder, Pose: msgs.Pose{Position: msgs.Vector3{X: 11.5}}, Scale: msgs.Vector3{X: 0.5}},
		}},
		"/other_robot/goal_pose": &msgs.PoseStamped{Header: header},
	} {
		input = append(input, bagtest.Record{Topic: topic, Time: bagtest.Epoch - time.Second, Message: m})
	}
	path := bagtest.Bag(t, slices.Values(input))
	result := must(play(t.Context(), path, Options{}))
	if s := result.Status; s.Goal.Position[0] != 3 || s.Obstacles != 1 || s.Certified == 0 || result.Inputs[recording.Waypoint] != 0 || result.Warnings != nil {
		t.Errorf("result %+v", result)
	}
	result = must(play(t.Context(), path, Options{Ignore: []string{"tf_static"}}))
	if result.Status.Plans != 0 || !strings.Contains(strings.Join(result.Warnings, "\n"), `"map"`) {
		t.Errorf("without the transform: %+v", result)
	}
}

func TestALongGapIsSkipped(t *testing.T) {
	input := slices.Collect(bagtest.Drive(6 * time.Second))
	for i := len(input) / 2; i < len(input); i++ {
		input[i].Time += 1000 * time.Hour
		if m, ok := input[i].Message.(*msgs.Odometry); ok {
			m.Header.Stamp = msgs.TimeAt(int64(input[i].Time))
		}
	}
	result := must(play(t.Context(), bagtest.Bag(t, slices.Values(input)), Options{}))
	if stale := result.Reasons[controller.StaleState]; stale < time.Second || stale > 3*longestSilence || result.Inputs[recording.State] != 120 {
		t.Errorf("result %+v", result)
	}
}

func TestCancellingEndsAReplay(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := play(ctx, bagtest.Bag(t, bagtest.Drive(5*time.Second)), Options{Progress: func(_, _ int64) { cancel() }}); err == nil {
		t.Error("it ran to the end")
	}
}

func TestTheFirstDifferenceIsNamed(t *testing.T) {
	drive := bagtest.Bag(t, bagtest.Drive(3*time.Second))
	golden, _ := output(t, drive)
	command := func(all []bagtest.Record, i int) *msgs.Twist {
		return &on[*msgs.TwistStamped](all, recording.TopicTwist)[i].Twist
	}
	for want, edit := range map[string]func(all []bagtest.Record) []bagtest.Record{
		"": func(all []bagtest.Record) []bagtest.Record {
			command(all, 30).Linear.X += 5e-4
			return all
		},
		"at 1.000 s, /cmd_vel angular.z is": func(all []bagtest.Record) []bagtest.Record {
			command(all, 30).Angular.Z += 0.01
			command(all, 60).Linear.X++
			return all
		},
		"/nrto_controller/policy gains[3][1][2] is": func(all []bagtest.Record) []bagtest.Record {
			on[*msgs.Policy](all, recording.TopicPolicy)[2].Gains[23] = math.NaN()
			return all
		},
		`reason is "", expected "no_plan"`: func(all []bagtest.Record) []bagtest.Record {
			on[*msgs.Status](all, recording.TopicStatus)[4].Reason = "no_plan"
			return all
		},
		"/nrto_controller/policy message is sent, expected none": func(all []bagtest.Record) []bagtest.Record {
			return slices.DeleteFunc(all, func(r bagtest.Record) bool { return r.Topic == recording.TopicPolicy })
		},
		"the earlier output has ended": func(all []bagtest.Record) []bagtest.Record { return all[:len(all)/2] },
		"the earlier output goes on": func(all []bagtest.Record) []bagtest.Record {
			return append(all, bagtest.Record{Topic: recording.TopicTwist, Time: 2 * bagtest.Epoch, Message: new(msgs.TwistStamped)})
		},
	} {
		e := must(Expect(bagtest.Bag(t, slices.Values(edit(records(golden)))), 1e-3))
		must(play(t.Context(), drive, Options{Expect: e}))
		must(0, e.Close())
		if (e.Difference == nil) != (want == "") || want != "" && !strings.Contains(e.Difference.String(), want) {
			t.Errorf("want %q, got %v", want, e.Difference)
		}
	}
}

func TestRealRecordings(t *testing.T) {
	for name, steps := range map[string]int{"tb3-humble-teleop": 575, "tb3-jazzy-mcap": 314, "neato-sim-square": 162} {
		result := must(play(t.Context(), bagtest.Data(t, name), Options{}))
		if s := result.Status; s.Steps != steps || s.Plans < steps/2 || s.Certified < s.Plans*9/10 || s.Rejected != 0 || result.Warnings != nil {
			t.Errorf("%s: %+v", name, result)
		}
	}
}
