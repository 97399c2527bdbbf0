package mpc

import (
	"math"
	"slices"

	"github.com/nrto-go/nrto/internal/core/dodge"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

// placeMovers places them at each step.
func (o *ocp) placeMovers() {
	c, dt := &o.crowd, o.problem.Dt
	if len(c.movers) == 0 {
		return
	}
	c.warning = 2 * o.warning
	for t, braked := range o.states(o.guess(braking))[1:] {
		c.place(o.here, o.progress.fastest*dt*float64(t+1)+o.body.Outline.Circumscribed()+c.warning+o.drive.Least, braked)
	}
}

// chooseDodge returns the rule that gets out of the movers' way, or nil if the route will do.
// A dodge is level: a robot that flies keeps to its route's height.
func (o *ocp) chooseDodge(dodger *dodge.Dodger) rule {
	if len(o.crowd.movers) == 0 {
		return nil
	}
	dt := o.problem.Dt
	chosen := dodger.Choose(o.situation())
	if chosen == nil {
		return nil
	}
	pursuit := o.pursuit(1)
	return func(t int, x []float64) (want Velocity) {
		level, turn := chosen((float64(t)+0.5)*dt, o.dodgeState(x))
		want.Turn = turn
		if o.drive.Sideways {
			want = pursuit(t, x)
		}
		want.Linear.X, want.Linear.Y = level.X, level.Y
		return want
	}
}

// situation returns the task as a dodger sees it, without the movers that pass over or under the robot.
func (o *ocp) situation() *dodge.Situation {
	a, level := &o.progress, *o.World
	level.Movers = slices.DeleteFunc(slices.Clone(level.Movers), func(m geom.Obstacle) bool {
		b := ballOf(o.body, m)
		return math.Abs(b.From(o.here).Z) > b.Radius+o.body.Outline.Radius+o.drive.Ample+m.Motion.Across.After(LookTime)+dodge.Outlook*math.Abs(m.Motion.Velocity.Z)+dodge.Outlook*a.climb()
	})
	s := &dodge.Situation{
		Robot: o.drive.Dodging, Time: o.Time, Start: o.dodgeState(o.start), Height: o.here.Z, World: &level,
		Strict: o.Wanted != nil, Look: a.look, Near: o.body.Settings.Goal.Tolerance / 2,
	}
	s.Outline, s.Cruise, s.Turn, s.Sideways = o.body.Outline, a.sign*a.Speed, a.Turn, a.Sideways
	s.Dt, s.Margin, s.Room = o.problem.Dt, o.margin(), a.Least
	for i := range o.body.Area {
		s.Area = append(s.Area, o.bounds[i%2][i/2])
	}
	if a.lane != nil {
		s.Route = o.route
	}
	return s
}

// climb returns the vertical speed at which the route begins.
func (a *progress) climb() float64 {
	if a.lane == nil {
		return 0
	}
	_, tangent := a.lane.At(a.look)
	return a.Speed * math.Abs(tangent.Z)
}

func (o *ocp) dodgeState(x []float64) dodge.State {
	velocity, facing := o.crowd.layout.velocity(x)
	s := dodge.State{At: plane.Flat(o.body.Position(x)), Facing: facing, Speed: velocity.X}
	if o.drive.Sideways {
		velocity.Z = 0
		s.Facing, s.Speed = plane.Flat(geom.Direction(velocity)), geom.Norm(velocity)
	} else {
		s.Turn = x[o.drive.Rates[len(o.drive.Rates)-1].State]
	}
	return s
}
