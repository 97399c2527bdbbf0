package mpc

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/base/seconds"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/route"
)

const (
	// A robot that has been under underWayShare of its speed along the route for crampedTime looks for a
	// manoeuvre. If it finds none, it looks again after restTime.
	underWayShare = 0.15
	crampedTime   = 400 * time.Millisecond
	restTime      = time.Second
	// It makes for the pose that is lookMoves on. The manoeuvre looks farther, so plans and their tubes are shorter by spared seconds.
	lookMoves = 3
	spared    = 0.5
)

// manoeuvre brings up to date how a robot gets onto its route where its outline cannot simply turn to it.
// A plan is too short to find that out: the robot may have to back up, or to turn in three points.
func (s *Solver) manoeuvre(k *task, c *Course) {
	last := c.manoeuvre
	c.manoeuvre = nil
	if k.route == nil || k.body.Arm() == 0 || k.Aligning || k.body.Settings.Mode == settings.Once {
		return
	}
	radius := k.body.Outline.Circumscribed()
	from := route.Cramped{Pose: plane.PoseOf(k.start), Sign: 1, Reverses: k.drive.Low[0] < 0}
	if k.Reverse {
		from.Sign = -1
	}
	m := last.Rest(from.Pose, radius)
	if k.Course == nil || len(m) < len(last) || from.Sign*k.start[k.drive.Rates[0].State] > underWayShare*k.drive.Speed {
		c.underWay = k.Time
	}
	switch {
	case m.IsPlain(from.Sign):
	case k.canDrive(m) && k.Time-c.underWay < crampedTime+seconds.Duration(k.drive.Settle):
		c.manoeuvre = m
		return
	case k.canDrive(m): // but no plan does, and another search from here would find the same
		c.underWay = k.Time + shuntTime
	default:
		c.underWay = k.Time - crampedTime
	}
	if k.Time-c.underWay < crampedTime {
		return
	}
	from.Unseen = k.World.Unseen(nil, k.here, (route.ManoeuvreReach+1.5)*radius)
	c.manoeuvre, c.underWay = s.router.Manoeuvre(k.route, from), k.Time
	if c.manoeuvre.IsPlain(from.Sign) {
		c.manoeuvre, c.underWay = nil, k.Time+restTime-crampedTime
	}
}

// canDrive reports whether the robot is still on a manoeuvre, and that still leads to the route.
func (k *task) canDrive(m route.Manoeuvre) bool {
	radius, end := k.body.Outline.Circumscribed(), plane.Raised(m[len(m)-1].At)
	abreast := k.route.At(k.route.Project(end, 0, 2*route.ManoeuvreReach*radius, 0))
	return route.Apart(plane.PoseOf(k.start), m[0].Pose, radius) < radius/3 && geom.Distance(end, abreast) < 1.5*radius
}

// manoeuvring is the rule of driving through the poses of a manoeuvre.
func (o *ocp) manoeuvring(whole route.Manoeuvre) rule {
	d, radius, m := o.drive, o.body.Outline.Circumscribed(), whole
	return func(t int, x []float64) Velocity {
		if t == 0 {
			m = whole
		}
		here := plane.PoseOf(x)
		m = m.Rest(here, radius)
		target := m.Ahead(lookMoves)
		way := plane.Unturned(r2.Sub(target.At, here.At), plane.Unit(here.Heading)).X
		aside := plane.Unturned(r2.Sub(m[0].At, here.At), plane.Unit(m[0].Heading)).Y
		turn := geom.Wrap(target.Heading-here.Heading) + way*aside/(radius*radius)
		if d.Dodging.Slowest >= 0 {
			way = max(way, 0)
		}
		span := max(1.2*d.Settle, way/d.Speed, way/min(d.Dodging.Slowest, -1e-9), math.Abs(turn)/d.Turn)
		return Velocity{Linear: r3.Vec{X: way / span}, Turn: turn / span}
	}
}
