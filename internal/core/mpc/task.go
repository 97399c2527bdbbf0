package mpc

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/route"
)

// task is a job with its route.
type task struct {
	Job
	body  *vehicle.Body
	drive *Drive
	// start is the plant's state, and here its position.
	start []float64
	here  r3.Vec
	// route begins at or abreast of the robot, and is nil if there is none.
	route *route.Path
	// manoeuvre is the part of one that is driven now, or nil.
	manoeuvre route.Manoeuvre
	// onward is how far the robot may go straight on after it, so as not to slow down for its end.
	onward float64
}

func newTask(job *Job) *task {
	k, gait := &task{Job: *job, body: job.Plant.Describe()}, Forward
	switch {
	case job.Creeps:
		gait = Creep
	case job.Reverse:
		gait = Reverse
	}
	k.drive = job.Plant.Drive(gait)
	k.start, _ = job.Plant.Start()
	k.here = k.body.Position(k.start)
	return k
}

// margin returns the clearance that is kept beyond the tube.
func (k *task) margin() float64 { return k.body.Settings.Obstacles.Padding + k.drive.PoseError }

func (k *task) heading() float64 { return k.start[k.body.Heading] }

// near returns what stands within reach of the robot's outline, at any heading.
func (k *task) near(reach float64) []geom.Obstacle {
	return k.World.Near(nil, k.here, k.body.Outline.Circumscribed()+reach)
}

// gap returns the distance to a ball's centre from the outline of a robot that is at p, with its present heading.
func (k *task) gap(p r3.Vec, b *Ball) float64 {
	way := b.From(p)
	if k.body.Dim == 3 {
		return geom.Norm(way) - k.body.Outline.Radius
	}
	gap, _ := k.body.Outline.Clearance(plane.Unturned(plane.Flat(way), plane.Unit(k.heading())))
	return gap
}

// clearanceAt returns the clearance that the robot would have at p, from obstacles, the floor and the ceiling.
func (k *task) clearanceAt(p r3.Vec, obstacles []geom.Obstacle) float64 {
	least := k.body.Headroom(p)
	for _, o := range obstacles {
		b := ballOf(k.body, o)
		least = min(least, k.gap(p, &b)-b.Radius)
	}
	return least
}

// insideAt returns how far p is inside limits.area.
func (k *task) insideAt(p r3.Vec) float64 {
	least := math.Inf(1)
	for i, bound := range k.body.Area {
		least = min(least, outward(i)*(bound-[2]float64{p.X, p.Y}[i%2]))
	}
	return least
}

// withinBounds returns how far p is inside limits.area and between the floor and the ceiling.
func (k *task) withinBounds(p r3.Vec) float64 { return min(k.insideAt(p), k.body.Headroom(p)) }

// limits returns the least and the greatest of the first coordinates of the robot's centre, with their margins, or nil if there are none.
func (k *task) limits() [][2]float64 {
	b, open := k.body, [2]float64{math.Inf(-1), math.Inf(1)}
	if b.Area == nil && b.Dim == 2 {
		return nil
	}
	bounds := [][2]float64{open, open, {b.Floor + k.margin(), b.Ceiling - k.margin()}}[:b.Dim]
	for i, bound := range b.Area {
		bounds[i%2][i/2] = bound - outward(i)*k.drive.PoseError
	}
	return bounds
}

// outward returns the sign of the direction in which bound i of an area is passed.
func outward(i int) float64 { return float64(i/2*2 - 1) }
