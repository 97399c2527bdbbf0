package nav2_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/app/nav2"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

func TestNewGoalsDoNotPauseTheMotion(t *testing.T) {
	r := newRig(t, nil)
	if len(r.commands) > 0 {
		t.Fatalf("without a goal the controller sent %v", r.commands)
	}
	goal := r2.Vec{X: 2.5}
	replan := func() { r.send(pathOf(through(r.at.X, r.at.Y, goal.X, goal.Y), 1.5)) }
	replan()
	r.every(1, replan)
	r.every(0.1, func() {
		_, f, known := r.follower.Feedback(r.now)
		if r.at.X > 0.3 && r.at.X < 2 && (!known || f.Speed < 0.15 || math.Abs(f.Left-(goal.X-r.at.X)) > 0.02) {
			t.Errorf("at %.2f the feedback is %+v", r.at, f)
		}
	})
	r.succeed(30)
	if off, turn := r2.Norm(r2.Sub(r.at, goal)), math.Abs(r.heading-1.5); off > 0.25 || turn > 0.25 {
		t.Errorf("the robot rests %.2f m and %.2f rad from the goal", off, turn)
	}
	sent := len(r.commands)
	if r.run(1); len(r.commands) > sent+1 || r.commands[len(r.commands)-1] != [2]float64{} {
		t.Errorf("the goal does not end with a zero and then silence: %v", r.commands[sent-1:])
	}
	for goal := 1; goal < r.goals; goal++ {
		if e, ended := r.endings[goal]; !ended || e.Verdict != nav2.Aborted || e.Code != nav2.None {
			t.Errorf("goal %d, which was pre-empted, ended as %+v", goal, e)
		}
	}
}

func TestEachEndingHasItsCodeAndCause(t *testing.T) {
	straight := func() *msgs.Path { return pathOf(through(0, 0, 3, 0), 0) }
	spoil := func(edit func(*msgs.Path)) func(*rig) {
		return func(r *rig) {
			path := straight()
			edit(path)
			r.send(path)
		}
	}
	for name, c := range map[string]struct {
		event   func(*rig)
		verdict nav2.Verdict
		code    nav2.Code
		text    string
		within  float64
	}{
		"cancel":          {func(r *rig) { r.follower.Cancel(r.goals) }, nav2.Canceled, nav2.None, "", 0.04},
		"stop":            {func(r *rig) { r.bridge.Halt(r.now) }, nav2.Aborted, nav2.InvalidController, "on request", 0.04},
		"empty":           {spoil(func(p *msgs.Path) { p.Poses = nil }), nav2.Aborted, nav2.InvalidPath, "empty", 0.04},
		"NaN":             {spoil(func(p *msgs.Path) { p.Poses[7].Pose.Position.Y = math.NaN() }), nav2.Aborted, nav2.InvalidPath, "pose 7", 0.04},
		"infinite turn":   {spoil(func(p *msgs.Path) { p.Poses[3].Pose.Orientation.W = math.Inf(1) }), nav2.Aborted, nav2.InvalidPath, "pose 3", 0.04},
		"too many poses":  {spoil(func(p *msgs.Path) { p.Poses = slices.Repeat(p.Poses[:1], 100_001) }), nav2.Aborted, nav2.InvalidPath, "100001 poses", 0.04},
		"too long":        {spoil(func(p *msgs.Path) { p.Poses[9].Pose.Position.X = 600 }), nav2.Aborted, nav2.InvalidPath, "m long", 0.04},
		"unknown frame":   {spoil(func(p *msgs.Path) { p.Header.FrameID = "mop" }), nav2.Aborted, nav2.TFError, `"mop"`, 1.3},
		"no odometry":     {func(r *rig) { r.blind = true }, nav2.Aborted, nav2.TFError, "no state", 3},
		"goal is blocked": {func(r *rig) { r.block("box", 3, 0, 0.4) }, nav2.Aborted, nav2.PatienceExceeded, "inside an obstacle", 3},
		"stuck": {func(r *rig) {
			r.stuck = true
			r.every(1, func() { r.send(pathOf(through(r.at.X, r.at.Y, 3, 0), 0)) })
		}, nav2.Aborted, nav2.NoProgress, "", 11},
		"walled in": {func(r *rig) {
			for i := range 40 {
				sin, cos := math.Sincos(float64(i) * math.Pi / 20)
				r.block(string(rune('A'+i)), r.at.X+0.8*cos, 0.8*sin, 0.1)
			}
			r.every(1, func() { r.send(pathOf(through(r.at.X, r.at.Y, 3, 0), 0)) })
		}, nav2.Aborted, nav2.PatienceExceeded, "", 9},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, nil)
			r.send(straight())
			r.run(2)
			before := len(r.commands)
			c.event(r)
			if e := r.finish(c.within); e.Verdict != c.verdict || e.Code != c.code || !strings.Contains(e.Text, c.text) {
				t.Errorf("the goal ended as %+v", e)
			}
			if c.within < 0.1 && len(r.commands) != before+1 {
				t.Errorf("the commands after the event were %v", r.commands[before:])
			}
			if len(r.endings) != r.goals {
				t.Errorf("%d of %d goals have ended", len(r.endings), r.goals)
			}
		})
	}
}

func TestWithoutThePresetOnlyTheActionFallsSilent(t *testing.T) {
	r := newRig(t, params{"command.idle": "zero"})
	if len(r.commands) == 0 {
		t.Error("the idle controller sent no zeros")
	}
	r.send(pathOf(through(0, 0, 0.5, 0), 0))
	r.succeed(10)
	r.send(pathOf(through(0.5, 0, 3, 0), 0))
	r.run(1)
	must(t, r.bridge.Goal(r.now, &msgs.PoseStamped{Header: r.header("map"), Pose: poseAt(r2.Vec{X: 1}, 0)}))
	r.run(10)
	before := len(r.commands)
	if r.run(1); len(r.commands) == before || !strings.Contains(r.endings[2].Text, "topic") {
		t.Errorf("after a goal on the topic, %d zeros came and the action ended as %+v", len(r.commands)-before, r.endings[2])
	}
}

func TestASpeedLimitSlowsTheRobotWithoutStoppingIt(t *testing.T) {
	for _, acceleration := range []float64{0, 0.3} {
		r := newRig(t, params{"limits.max": []float64{0.5, 2}, "limits.acceleration": []float64{acceleration, 10 * acceleration}})
		r.send(pathOf(through(0, 0, 20, 0), 0))
		r.run(5)
		for _, c := range []struct {
			limit      float64
			percentage bool
			want       float64
		}{{0.1, false, 0.1}, {50, true, 0.25}, {0, false, 0.5}, {9, false, 0.5}} {
			must(t, r.ctrl.LimitSpeed(c.limit, c.percentage))
			first := len(r.commands)
			r.run(6)
			for i, u := range r.commands[first:] {
				if settled := i > 120; u[0] < 0.05 || settled && (u[0] > c.want || u[0] < 0.7*c.want) {
					t.Fatalf("acceleration %g, limit %+v: command %d is %v: %+v", acceleration, c, i, u, r.bridge.Status())
				}
			}
		}
		if r.ctrl.LimitSpeed(math.NaN(), false) == nil || r.ctrl.LimitSpeed(-1, false) == nil {
			t.Error("a senseless limit was taken")
		}
	}
}

func TestACollisionMonitorIsNoDisturbance(t *testing.T) {
	r := newRig(t, params{"limits.max": []float64{0.5, 2}})
	var smoothed [2]float64
	r.filter = func(u [2]float64) [2]float64 {
		for i, most := range []float64{2.5, 3.2} {
			smoothed[i] += min(max(u[i]-smoothed[i], -most*period.Seconds()), most*period.Seconds())
		}
		if r.at.X > 4 && r.at.X < 6 && int(r.now.Seconds())%4 != 0 {
			return [2]float64{0.3 * smoothed[0], 0.3 * smoothed[1]}
		}
		return smoothed
	}
	// learntBy returns the tube's length two steps ahead, and the gain on speed.
	learntBy := func(x float64) (tube, gain float64) {
		if !r.until(60, func() bool { return r.at.X > x }) || r.ctrl.Policy() == nil {
			t.Fatalf("the robot is at %.2f: %+v", r.at, r.endings)
		}
		return math.Sqrt(r.ctrl.Policy().Tube[2][0]), r.ctrl.Fit().Response[0].Gain
	}
	r.send(pathOf(through(0, 0, 10, 0), 0))
	before, _ := learntBy(3.9)
	if after, gain := learntBy(7); after > 1.5*before || math.Abs(gain-0.96) > 0.02 {
		t.Errorf("the slowdown took the tube from %.3f m to %.3f m, and left a gain of %.2f", before, after, gain)
	}
	r.succeed(30)
}
