package recording

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/estimator"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/testkit/bagtest"
)

type record = bagtest.Record

func settingsOf(t testing.TB, model string) controller.Settings {
	settings, err := controller.NewSettings(map[string]any{"model": model})
	if err != nil {
		t.Fatal(err)
	}
	return settings
}

// drive returns a minute's records, each changed by edit. A record without a
// message is dropped.
func drive(edit func(r *record, stamp *msgs.Time, isState bool)) (records []record) {
	for r := range bagtest.Drive(time.Minute) {
		switch m := r.Message.(type) {
		case *msgs.Odometry:
			edit(&r, &m.Header.Stamp, true)
		case *msgs.TwistStamped:
			edit(&r, &m.Header.Stamp, false)
		}
		if r.Message != nil {
			records = append(records, r)
		}
	}
	return records
}

func unchanged(*record, *msgs.Time, bool) {}

func shift(stamp *msgs.Time, by time.Duration) { *stamp = msgs.TimeAt(stamp.Nanos() + int64(by)) }

func fitRecords(t *testing.T, records []record, options Options) (*Result, error) {
	return Fit(bagtest.Bag(t, slices.Values(records)), settingsOf(t, "unicycle"), options)
}

// expectTruth checks a fit against what bagtest.Drive put in. Four states make a step.
func expectTruth(t *testing.T, name string, result *Result, err error) {
	t.Helper()
	if err != nil {
		t.Errorf("%s: %v", name, err)
		return
	}
	set := result.Report.Set
	spread := math.Sqrt(set.Covariance.At(0, 0))
	if math.Abs(set.Delay-bagtest.Delay) > 0.012 || math.Abs(set.Mean[0]+bagtest.Slip*set.Dt) > 3e-4 || math.Abs(spread/(2*bagtest.Noise)-1) > 0.2 {
		t.Errorf("%s: delay %.3f, bias %.5f, spread %.5f", name, set.Delay, set.Mean[0], spread)
	}
}

func TestAnyMixOfClocksGivesTheSameSet(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	since := func(r *record) time.Duration { return r.Time - bagtest.Epoch }
	simulated := func(pace float64, stampedCommands bool) func(*record, *msgs.Time, bool) {
		return func(r *record, stamp *msgs.Time, isState bool) {
			shift(stamp, -bagtest.Epoch) // the first stamp is zero
			if r.Time = bagtest.Epoch + time.Duration(float64(since(r))/pace); !isState && !stampedCommands {
				r.Message = &r.Message.(*msgs.TwistStamped).Twist
			}
		}
	}
	onStates := func(edit func(*record, *msgs.Time)) func(*record, *msgs.Time, bool) {
		return func(r *record, stamp *msgs.Time, isState bool) {
			if isState {
				edit(r, stamp)
			}
		}
	}
	for name, edit := range map[string]func(*record, *msgs.Time, bool){
		"one clock":                  unchanged,
		"zero stamps":                func(_ *record, stamp *msgs.Time, _ bool) { *stamp = msgs.Time{} },
		"stamps that never move":     func(_ *record, stamp *msgs.Time, _ bool) { *stamp = msgs.Time{Sec: 5} },
		"log times that never move":  func(r *record, _ *msgs.Time, _ bool) { r.Time = 0 },
		"states ahead":               onStates(func(_ *record, stamp *msgs.Time) { shift(stamp, 800*time.Millisecond) }),
		"states behind":              onStates(func(_ *record, stamp *msgs.Time) { shift(stamp, -800*time.Millisecond) }),
		"states late, on one clock":  onStates(func(r *record, _ *msgs.Time) { r.Time += 60 * time.Millisecond }),
		"simulation at 0.3":          simulated(0.3, false),
		"simulation at 4":            simulated(4, false),
		"simulation, stamped, at .5": simulated(0.5, true),
		"commands a minute behind": func(_ *record, stamp *msgs.Time, isState bool) {
			if !isState {
				shift(stamp, -time.Minute)
			}
		},
		"states in bursts, offset": onStates(func(r *record, stamp *msgs.Time) {
			shift(stamp, time.Hour)
			r.Time = (r.Time + 199*time.Millisecond).Truncate(200 * time.Millisecond)
		}),
		"the robot's clock is set twice": onStates(func(r *record, stamp *msgs.Time) {
			if since(r) > 20*time.Second && since(r) < 40*time.Second {
				shift(stamp, 700*time.Millisecond)
			}
		}),
		"some stamps zero": onStates(func(_ *record, stamp *msgs.Time) {
			if random.IntN(10) == 0 {
				*stamp = msgs.Time{}
			}
		}),
		"commands only on change": func(r *record, _ *msgs.Time, isState bool) {
			if !isState && since(r)%time.Second != 0 {
				r.Message = nil
			}
		},
	} {
		result, err := fitRecords(t, drive(edit), Options{})
		if expectTruth(t, name, result, err); err == nil && (result.States != 1200 || len(result.Report.Residuals) < 290) {
			t.Errorf("%s: %d states, %d residuals", name, result.States, len(result.Report.Residuals))
		}
	}
}

func TestTheOrderOfStorageDoesNotMatter(t *testing.T) {
	records := drive(unchanged)
	rand.New(rand.NewPCG(5, 6)).Shuffle(len(records), func(i, j int) { records[i], records[j] = records[j], records[i] })
	result, err := fitRecords(t, records, Options{})
	expectTruth(t, "shuffled", result, err)

	// With one topic after the other, and more commands than can wait for their states.
	const states = 2 * (maxAhead + sortWindow)
	const length = states * bagtest.StatePeriod
	for _, topics := range [][]string{{"/odom", "/cmd_vel"}, {"/cmd_vel", "/odom"}} {
		result, err := Fit(bagtest.Bag(t, func(yield func(record) bool) {
			for _, topic := range topics {
				for r := range bagtest.Drive(length) {
					if r.Topic == topic && !yield(r) {
						return
					}
				}
			}
		}), settingsOf(t, "unicycle"), Options{})
		if expectTruth(t, topics[0]+" first", result, err); result.States != states || result.Commands != result.States/2 {
			t.Errorf("%s first: %d states, %d commands", topics[0], result.States, result.Commands)
		}
	}
}

func TestABetterTopicThatBeginsLateIsChosen(t *testing.T) {
	const late = (sortWindow + 10) * bagtest.StatePeriod
	var records iter.Seq[record] = func(yield func(record) bool) {
		for r := range bagtest.Drive(late + time.Minute) {
			if m, ok := r.Message.(*msgs.Odometry); ok && r.Time < bagtest.Epoch+late {
				r.Topic, r.Message = "/amcl_pose", &msgs.PoseWithCovarianceStamped{Header: m.Header, Pose: m.Pose}
			}
			if !yield(r) {
				return
			}
		}
	}
	result, err := Fit(bagtest.Bag(t, records), settingsOf(t, "unicycle"), Options{})
	if expectTruth(t, "late", result, err); result.StateTopic != "/odom" || result.States != 1200 {
		t.Errorf("%d states of %s", result.States, result.StateTopic)
	}
}

func TestTopicsAreChosenOrListed(t *testing.T) {
	records := append(drive(unchanged), record{Topic: "/goal_pose", Time: bagtest.Epoch, Message: new(msgs.PoseStamped)})
	result, err := fitRecords(t, records, Options{})
	expectTruth(t, "with a goal", result, err)

	records = append(records, record{Topic: "/cmd_vel_nav", Message: new(msgs.Twist)}, record{Topic: "/mocap", Message: new(msgs.PoseStamped)})
	for options, want := range map[[2]string]string{
		{}:                 "/mocap (PoseStamped, 1 messages), /odom (Odometry, 1200 messages). Choose one with --state-topic",
		{"odom"}:           "/cmd_vel_nav (Twist, 1 messages). Choose one with --command-topic",
		{"/odon"}:          `did you mean "/odom"`,
		{"/odom", "/odom"}: "no commands for a unicycle on that topic",
	} {
		if _, err := fitRecords(t, records, Options{StateTopic: options[0], CommandTopic: options[1]}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", options, err)
		}
	}
	result, err = fitRecords(t, records, Options{StateTopic: "odom", CommandTopic: "/cmd_vel"})
	expectTruth(t, "chosen", result, err)

	if _, err := Fit(bagtest.Bag(t, bagtest.Drive(time.Minute)), settingsOf(t, "quadcopter"), Options{}); err == nil ||
		!strings.Contains(err.Error(), "give --params with model: unicycle") {
		t.Error(err)
	}
}

func TestFromAndTo(t *testing.T) {
	result, err := fitRecords(t, drive(unchanged), Options{From: 10, To: 50})
	if expectTruth(t, "10 to 50", result, err); result.States != 801 || result.Commands != 401 {
		t.Errorf("%d states, %d commands", result.States, result.Commands)
	}
	for _, options := range []Options{{From: 70}, {From: 5, To: 4}, {From: -1}, {To: math.NaN()}} {
		if _, err := fitRecords(t, drive(unchanged), options); err == nil || !strings.Contains(err.Error(), "--from") {
			t.Errorf("%+v: %v", options, err)
		}
	}
}

func TestBadMessagesAreSetAsideAndCounted(t *testing.T) {
	records := drive(unchanged)
	state := func(i int) *msgs.Odometry { return records[3*i].Message.(*msgs.Odometry) }
	state(50).Pose.Position.X = math.NaN()
	state(100).Pose.Orientation = msgs.Quaternion{}
	records[3*150+1].Message.(*msgs.TwistStamped).Twist.Angular.Z = math.Inf(1)
	records[3*200].Message = &truncated{state(200).Header}
	result, err := fitRecords(t, records, Options{})
	if expectTruth(t, "damaged", result, err); result.States != 1200 || result.Report.SetAside != 4 || len(result.Warnings) != 1 {
		t.Errorf("%d states, %d set aside, warnings %q", result.States, result.Report.SetAside, result.Warnings)
	}
}

func TestCommandsInOtherUnitsGetAnAnswer(t *testing.T) {
	_, err := fitRecords(t, drive(func(r *record, _ *msgs.Time, isState bool) {
		if !isState {
			r.Message.(*msgs.TwistStamped).Twist.Linear.X *= 1000
		}
	}), Options{})
	if !errors.Is(err, estimator.ErrUnits) || !IsAnswer(err) {
		t.Error(err)
	}
}

func saveText(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "log.csv")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestACSVLogGivesTheSameSetAsItsBag(t *testing.T) {
	var text strings.Builder
	text.WriteString("t;x;y;yaw;v;w\n")
	x := make([]float64, 3)
	for r := range bagtest.Drive(time.Minute) {
		switch m := r.Message.(type) {
		case *msgs.Odometry:
			wire.StateOf(x, m.Pose, m.Twist)
			fmt.Fprintf(&text, "%.3f;%g;%g;%g;;\n", r.Time.Seconds(), x[0], x[1], x[2]*180/math.Pi)
		case *msgs.TwistStamped:
			fmt.Fprintf(&text, "%.3f;;;;%g;%g\n", r.Time.Seconds(), m.Twist.Linear.X, m.Twist.Angular.Z)
		}
	}
	path := saveText(t, strings.ReplaceAll(text.String(), ".", ","))
	result, err := Fit(path, settingsOf(t, "unicycle"), Options{Units: map[string]string{"yaw": "deg"}})
	expectTruth(t, "CSV", result, err)
	if _, err = Fit(path, settingsOf(t, "unicycle"), Options{}); !IsAnswer(err) || !strings.Contains(err.Error(), "--unit yaw=deg") {
		t.Errorf("degrees taken for radians: %v", err)
	}
}

func TestRealRobots(t *testing.T) {
	// The ranges hold the delays and spreads that an independent analysis of these bags found.
	for name, want := range map[string]struct{ states, commands int }{
		"tb3-humble-teleop": {2299, 1220}, "tb3-jazzy-mcap": {1254, 634}, "tb3-humble-ekf-jumps": {2415, 1259},
	} {
		result, err := Fit(bagtest.Data(t, name), settingsOf(t, "unicycle"), Options{StateTopic: "/odom"})
		if err != nil {
			t.Fatal(err)
		}
		set := result.Report.Set
		along, heading := math.Sqrt(set.Covariance.At(0, 0)), math.Sqrt(set.Covariance.At(2, 2))
		if result.States != want.states || result.Commands != want.commands || set.Delay < 0.11 || set.Delay > 0.2 ||
			along < 0.0006 || along > 0.0025 || heading < 0.003 || heading > 0.014 {
			t.Errorf("%s: %d states, %d commands, delay %g, spreads %g and %g", name, result.States, result.Commands, set.Delay, along, heading)
		}
	}
	for name, want := range map[string]error{
		"tb3-jazzy-mcap-standstill":                      estimator.ErrStandstill,
		"crazyflie-nanobench/B7_oval_slow_rep1.csv":      estimator.ErrStandstill,
		"crazyflie-nanobench/B3_figure8_medium_rep1.csv": estimator.ErrUnits,
	} {
		for _, model := range []string{"unicycle", "quadcopter"} {
			cause := want
			if model == "quadcopter" && strings.HasPrefix(name, "crazyflie") {
				cause = errTargets // these logs also hold position setpoints, which only replay can use
			}
			if _, err := Fit(bagtest.Data(t, name), settingsOf(t, model), Options{}); !errors.Is(err, cause) {
				t.Errorf("%s as a %s: %v", name, model, err)
			}
		}
	}
}
