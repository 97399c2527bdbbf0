package nav2_test

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/nav2"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// tours come back to where they have been.
var tours = map[string][]r2.Vec{
	"loop":      through(0, 0, 1.2, 0, 1.2, 0.7, 0.6, 0.7, 0.6, -0.7, 0, -0.7, 0, 0),
	"aisle":     through(0, 0, 1.5, 0, 0.5, 0, 0.5, 0.7),
	"hairpin":   through(0, 0, 1.2, 0, 1.2, 0.25, 0, 0.25),
	"two laps":  through(0, 0, 0.7, 0, 0.7, 0.7, 0, 0.7, 0, 0, 0.7, 0, 0.7, 0.7, 0, 0.7, 0, 0),
	"shuttle":   through(0, 0, 0.8, 0, 0, 0, 0.8, 0),
	"sharp vee": through(0, 0, 1.2, 0, 0.2, 0.5),
}

// senders are the ways in which a path comes.
var senders = map[string]func(r *rig, points []r2.Vec){
	"once":  func(*rig, []r2.Vec) {},
	"again": func(r *rig, points []r2.Vec) { r.every(1, func() { r.send(pathOf(points, 0)) }) },
	"again in odom": func(r *rig, points []r2.Vec) {
		r.every(1, func() {
			moved := slices.Clone(points)
			for i := range moved {
				moved[i] = r2.Sub(moved[i], r.shift)
			}
			path := pathOf(moved, 0)
			path.Header.FrameID = "odom"
			r.send(path)
		})
	},
	"pruned": func(r *rig, points []r2.Vec) {
		r.every(1, func() {
			if _, f, known := r.follower.Feedback(r.now); known {
				for lengthOf(points) > f.Left+0.5 {
					points = points[1:]
				}
			}
			r.send(pathOf(points, 0))
		})
	},
}

func TestAPathIsDrivenWholeAndInOrder(t *testing.T) {
	for name, points := range tours {
		for way, sender := range senders {
			t.Run(name+"/"+way, func(t *testing.T) {
				t.Parallel()
				r := newRig(t, nil)
				r.localise(0.03)
				r.send(pathOf(points, 0))
				sender(r, points)
				r.succeed(90)
				if off, ratio := leash(r.trail, points), lengthOf(r.trail)/lengthOf(points); off > 0.25 || ratio < 0.8 || ratio > 1.15 {
					t.Errorf("the robot was %.2f m off the path, and drove %.2f of its length", off, ratio)
				}
			})
		}
	}
}

func TestThePlaceOutlastsACancelAndAJumpOfTheMap(t *testing.T) {
	points := tours["shuttle"]
	r := newRig(t, nil)
	r.send(pathOf(points, 0))
	r.until(30, func() bool { return lengthOf(r.trail) > 1.2 })
	r.follower.Cancel(r.goals)
	r.finish(1)
	r.send(pathOf(points, 0))
	r.run(1)
	r.shift.Y = 0.5
	r.succeed(60)
	if way := lengthOf(r.trail); way > 3 || wayTo(r.trail, r2.Vec{Y: -0.5}) > 0.3 {
		t.Errorf("the robot drove %.2f m, and came within %.2f m of the second cusp", way, wayTo(r.trail, r2.Vec{Y: -0.5}))
	}
}

func TestALoopIsDrivenAgainOnlyForANewGoal(t *testing.T) {
	points := through(0, 0, 0.7, 0, 0.7, 0.7, 0, 0.7, 0, 0)
	r := newRig(t, params{"goal.use_heading": false})
	r.localise(0.01)
	r.every(1, func() { must(t, r.bridge.Path(r.now, pathOf(points, 0))) })
	r.run(45)
	if way := lengthOf(r.trail); way < 2.2 || way > 3 {
		t.Fatalf("a loop of 2.8 m that keeps coming on the topic was driven for %.2f m", way)
	}
	r.jobs, r.trail = nil, nil
	r.send(pathOf(points, 0))
	if r.succeed(45); leash(r.trail, points) > 0.25 {
		t.Errorf("the second lap was %.2f m off", leash(r.trail, points))
	}
}

func TestTheRobotLeavesThePathOnlyForAnObstacle(t *testing.T) {
	for name, c := range map[string]struct {
		points []r2.Vec
		centre r2.Vec
	}{
		"on a straight": {through(0, 0, 3, 0), r2.Vec{X: 1.5}},
		"on a corner":   {through(0, 0, 1.6, 0, 1.6, 1.6), r2.Vec{X: 1.6}},
		"on a cusp":     {through(0, 0, 2, 0, 0.4, 0, 0.4, 0.6), r2.Vec{X: 2}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, nil)
			r.block("box", c.centre.X, c.centre.Y, 0.25)
			r.send(pathOf(c.points, 0))
			r.succeed(60)
			if gap := wayTo(r.trail, c.centre) - 0.25 - 0.105; gap < 0 {
				t.Errorf("the robot went %.2f m into the obstacle", -gap)
			}
			for _, p := range c.points {
				if off := wayTo(r.trail, p); off > 0.16 && r2.Norm(r2.Sub(p, c.centre)) > 0.9 {
					t.Fatalf("the robot missed %.2f by %.2f m", p, off)
				}
			}
		})
	}
}

// The path leads into a pocket, so a robot that began its detour anew would turn back into that.
func TestADetourOutlastsNewPathsAndCorrections(t *testing.T) {
	wayRound := func(disturb func(*rig, []r2.Vec)) float64 {
		r, points := newRig(t, nil), through(0, 0, 4, 0)
		for i, p := range through(1.6, -0.7, 2, -0.7, 2, 0.7, 1.6, 0.7) {
			r.block(strconv.Itoa(i), p.X, p.Y, 0.05)
		}
		r.send(pathOf(points, 0))
		disturb(r, points)
		r.succeed(60)
		return lengthOf(r.trail)
	}
	calm := wayRound(senders["once"])
	if busy := wayRound(func(r *rig, points []r2.Vec) { r.localise(0.03); senders["pruned"](r, points) }); busy > 1.06*calm {
		t.Errorf("the robot drove %.2f m, against %.2f m with one path that stays put", busy, calm)
	}
}

func TestAPathThatEndsJustInsideAnObstacleStillArrives(t *testing.T) {
	r := newRig(t, nil)
	r.block("wall", 1.29, 0, 0.2)
	r.send(pathOf(through(0, 0, 1, 0), 0))
	r.succeed(30)
}

// threePointTurn is a car's: forward to the left, and backward to face the way it came.
func threePointTurn() (*msgs.Path, []r2.Vec) {
	const radius = 0.6
	path := &msgs.Path{Header: msgs.Header{FrameID: "map"}}
	var points []r2.Vec
	for i := range 41 {
		heading := math.Pi * float64(i) / 40
		p := r2.Vec{X: radius * math.Sin(heading), Y: radius * (1 - math.Cos(heading))}
		if i > 20 {
			p = r2.Vec{X: radius * (2 - math.Sin(heading)), Y: radius * (1 + math.Cos(heading))}
		}
		path.Poses, points = append(path.Poses, msgs.PoseStamped{Pose: poseAt(p, heading)}), append(points, p)
	}
	return path, points
}

func TestOrientationsAskForReversing(t *testing.T) {
	for _, least := range []float64{-0.22, 0} {
		r := newRig(t, params{"limits.min": []float64{least, -2.84}})
		path, points := threePointTurn()
		r.send(path)
		r.succeed(40)
		var back float64
		for _, u := range r.commands {
			back -= min(0, u[0]) * period.Seconds()
		}
		if off := leash(r.trail, points); off > 0.2 || back > 0.6 != (least < 0) {
			t.Errorf("with a least speed of %g the robot was %.2f m off, and reversed for %.2f m", least, off, back)
		}
	}
}

func TestAStopHoldsAgainstPathsToTheSameEnd(t *testing.T) {
	replan := func(r *rig) *msgs.Path { return pathOf(through(r.at.X, r.at.Y, 3+0.05*r.random.Float64(), 0), 0) }
	halt := func(t *testing.T, stream func(*rig)) *rig {
		r := newRig(t, nil)
		r.every(1, func() { stream(r) })
		r.run(4.5)
		r.bridge.Halt(r.now)
		r.run(1)
		stood := r.at
		if r.run(40); stood.X < 0.3 || r2.Norm(r2.Sub(r.at, stood)) > 0.001 || r.bridge.Status().Reason != controller.StopRequested {
			t.Fatalf("the robot went from %.2f to %.2f: %+v", stood, r.at, r.bridge.Status())
		}
		r.jobs = nil
		return r
	}
	moves := func(t *testing.T, r *rig) {
		t.Helper()
		from := r.at
		if !r.until(8, func() bool { return r2.Norm(r2.Sub(r.at, from)) > 0.2 }) {
			t.Errorf("the robot stays: %+v", r.bridge.Status())
		}
	}
	onTopic := func(r *rig) {
		if err := r.bridge.Path(r.now, replan(r)); err != nil && !errors.Is(err, wire.ErrHalted) {
			r.t.Error(err)
		}
	}
	t.Run("until a goal", func(t *testing.T) {
		r := halt(t, onTopic)
		must(t, r.bridge.Path(r.now, &msgs.Path{})) // a planner that fails
		if err := r.bridge.Path(r.now, replan(r)); !errors.Is(err, wire.ErrHalted) {
			t.Errorf("an empty path ended the stop: %v", err)
		}
		must(t, r.bridge.Goal(r.now, &msgs.PoseStamped{Header: r.header("map"), Pose: poseAt(r2.Vec{X: 3}, 0)}))
		moves(t, r)
	})
	t.Run("until another end", func(t *testing.T) {
		r := halt(t, onTopic)
		must(t, r.bridge.Path(r.now, pathOf(through(r.at.X, r.at.Y, 2, 0), 0)))
		moves(t, r)
	})
	t.Run("until the action's client has paused", func(t *testing.T) {
		r := halt(t, func(r *rig) { r.send(replan(r)) })
		if e := r.endings[r.goals-1]; e.Code != nav2.InvalidController {
			t.Errorf("a goal that was held ended as %+v", e)
		}
		r.run(2.5)
		r.send(replan(r))
		moves(t, r)
	})
	t.Run("during a recovery", func(t *testing.T) {
		r := newRig(t, nil)
		r.stuck = true
		r.send(replan(r))
		r.finish(15)
		r.bridge.Halt(r.now)
		r.run(5)
		r.send(replan(r))
		if r.run(0.1); r.endings[r.goals].Code != nav2.InvalidController {
			t.Errorf("the tree's next try ended as %+v", r.endings[r.goals])
		}
	})
}
