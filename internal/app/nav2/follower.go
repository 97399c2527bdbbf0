package nav2

import (
	"errors"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// A robot makes progress by getting progressRadius, in metres, from where it last
// did, as Nav2's stock checker has it. A slow one need only keep up progressShare
// of its top speed.
const (
	progressRadius = 0.5
	progressShare  = 0.1
)

// codes gives the code for each reason to stand that patience does not outlast. Spinning
// or backing up may help a robot that is hemmed in or stuck, but not one that cannot
// see or does not know where it is. Other reasons end as a lack of progress.
var codes = map[supervisor.Reason]Code{
	supervisor.NoState: TFError, supervisor.StaleState: TFError, supervisor.StateFrozen: TFError,
	supervisor.ClockJump: TFError, supervisor.PoseJump: TFError, wire.NoTransform: TFError,

	supervisor.StaleScan: TimedOut, supervisor.BadScan: TimedOut,
	supervisor.NoSensor: TimedOut, supervisor.BadObstacle: TimedOut, supervisor.TooManyObstacles: TimedOut,

	supervisor.BadGoal: InvalidPath, supervisor.OutsideArea: InvalidPath,

	supervisor.GoalBlocked: PatienceExceeded, supervisor.NoRoute: PatienceExceeded, supervisor.TooClose: PatienceExceeded,
	supervisor.TubeBlocked: PatienceExceeded, supervisor.LeftTube: PatienceExceeded, supervisor.NoPlan: PatienceExceeded,

	supervisor.NoMotion: NoProgress, supervisor.NoProgress: NoProgress, supervisor.GoalMissed: NoProgress,
}

// Verdict is how a goal ends. Its values are those of action_msgs/GoalStatus.
type Verdict uint8

// The verdicts.
const (
	Succeeded Verdict = 4 + iota
	Canceled
	Aborted
)

// Ending is the end of a goal.
type Ending[G any] struct {
	Goal    G
	Verdict Verdict
	Code    Code
	Text    string
}

// Follower takes FollowPath goals, of any type G that names one, to their ends. At
// most one is open. Like the bridge, it is not safe for concurrent use.
type Follower[G comparable] struct {
	controller *controller.Controller
	bridge     *wire.Bridge
	layout     Layout

	goal G
	open bool
	// over are endings to tell now. Those in closing wait for the robot's last
	// command, which must not land in the middle of the recovery that follows.
	over, closing []Ending[G]

	// The robot last had no reason to stand at going, and was at spot at progressed.
	going, progressed time.Duration
	spot              r3.Vec
	facing            float64
	reviewed          time.Duration
}

// NewFollower returns a follower without a goal.
func NewFollower[G comparable](c *controller.Controller, b *wire.Bridge, l Layout) *Follower[G] {
	return &Follower[G]{controller: c, bridge: b, layout: l}
}

// Begin opens a goal in place of any other, with no pause in the motion. A path
// that is no use, or an error in reading it, ends both.
func (f *Follower[G]) Begin(now time.Duration, goal G, path *msgs.Path, err error) {
	f.over, f.closing = append(f.over, f.closing...), nil
	if f.open {
		f.over = append(f.over, Ending[G]{f.goal, Aborted, None, "pre-empted by a newer goal"})
	}
	if !f.open || !f.controller.IsClaimed() { // a newer path does not restart the clocks
		f.going, f.progressed, f.reviewed = now, now, now
		f.spot, f.facing, _ = f.controller.Pose()
	}
	f.goal, f.open = goal, true
	if err == nil {
		err = check(path)
	}
	if err != nil {
		f.controller.Claim()
		f.Abort(InvalidPath, err.Error())
		return
	}
	switch err := f.bridge.Follow(now, path, f.layout.HasCodes()); {
	case errors.Is(err, wire.ErrHalted):
		f.Abort(InvalidController, err.Error())
	case err != nil && !f.bridge.HasOrder():
		f.end(Aborted, InvalidPath, f.bridge.Status().Detail)
	}
}

func check(path *msgs.Path) error {
	if len(path.Poses) == 0 {
		return errors.New("the path is empty")
	}
	for i := range path.Poses {
		if p, q := path.Poses[i].Pose.Position, path.Poses[i].Pose.Orientation; !geom.Finite(p.X, p.Y, p.Z, q.X, q.Y, q.Z, q.W) {
			return fmt.Errorf("pose %d of the path holds NaN, or a number that is out of all range", i)
		}
	}
	return nil
}

// Cancel stops the robot, if the goal is the open one.
func (f *Follower[G]) Cancel(goal G) {
	if f.open && goal == f.goal {
		f.bridge.Withdraw()
		f.controller.ExplainStop("the follow_path goal was cancelled")
		f.end(Canceled, None, "")
	}
}

// Abort stops the robot, if a goal is open.
func (f *Follower[G]) Abort(code Code, text string) {
	if f.open {
		f.bridge.Stop()
		f.controller.ExplainStop("the follow_path goal was aborted: " + text)
		f.end(Aborted, code, text)
	}
}

func (f *Follower[G]) end(verdict Verdict, code Code, text string) {
	f.controller.Release()
	f.open, f.closing = false, append(f.closing, Ending[G]{f.goal, verdict, code, text})
}

// IsClosing reports whether an ending waits for the next command.
func (f *Follower[G]) IsClosing() bool { return len(f.closing) > 0 }

// Review judges the open goal, and returns the endings to tell. Call it after each command has gone out.
func (f *Follower[G]) Review(now time.Duration) (endings []Ending[G]) {
	if f.open {
		f.judge(now)
	}
	endings, f.over = f.over, nil
	if f.controller.HasYielded() || !f.controller.IsShared() {
		endings, f.closing = append(endings, f.closing...), nil
	}
	return endings
}

func (f *Follower[G]) judge(now time.Duration) {
	s, settings := f.bridge.Status(), &f.controller.Body().Settings.Nav
	f.noteProgress(now, s)
	code, hindered := codes[s.Reason]
	switch {
	case !f.controller.IsShared():
		f.end(Aborted, None, "pre-empted by an order on a topic")
	case f.controller.HasArrived():
		f.end(Succeeded, None, "")
	case !f.controller.IsClaimed():
		f.end(Aborted, InvalidController, "stopped on request")
	case s.Reason == wire.NoTransform && !f.bridge.HasOrder():
		f.end(Aborted, TFError, s.Detail)
	case hindered && (now-f.going).Seconds() > settings.Patience:
		f.Abort(code, s.Detail)
	case settings.ProgressTimeout > 0 && (now-f.progressed).Seconds() > settings.ProgressTimeout:
		f.Abort(NoProgress, fmt.Sprintf("the robot has stayed within %.2g m of one spot for %g s: %s", f.progressRadius(), settings.ProgressTimeout, s.Detail))
	}
}

func (f *Follower[G]) noteProgress(now time.Duration, s controller.Status) {
	if now < f.reviewed { // the clock has jumped back
		f.going, f.progressed = now, now
	}
	if f.reviewed = now; s.Phase != supervisor.Stopped && s.Phase != supervisor.Waiting {
		f.going = now
	}
	here, heading, _ := f.controller.Pose()
	_, captured, _ := f.controller.Tracking()
	// At the goal only the turn is left, and each radian of it counts as a metre.
	turned := captured && math.Abs(geom.Wrap(heading-f.facing)) > f.progressRadius()
	if turned || geom.Distance(here, f.spot) > f.progressRadius() {
		f.progressed, f.spot, f.facing = now, here, heading
	}
}

func (f *Follower[G]) progressRadius() float64 {
	return min(progressRadius, progressShare*f.controller.TopSpeed()*f.controller.Body().Settings.Nav.ProgressTimeout)
}

// Feedback returns the open goal and how it is going, if that is known.
func (f *Follower[G]) Feedback(now time.Duration) (goal G, feedback Feedback, known bool) {
	if !f.open {
		return goal, feedback, false
	}
	t, _, known := f.controller.Tracking()
	here, heading, _ := f.controller.Pose()
	return f.goal, Feedback{
		Robot: msgs.PoseStamped{
			Header: f.bridge.Header(now),
			Pose:   msgs.Pose{Position: msgs.Vector3(here), Orientation: wire.Orientation(0, 0, heading)},
		},
		Speed: f.controller.Speed(), Left: t.Left, Distance: t.Distance, Aside: t.Aside, Astray: t.Astray, Index: t.Waypoint,
	}, known
}
