package mpc

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/base/seconds"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/stagewise"
)

const (
	// moverSlots is the number of moving obstacles that can press on a step at once.
	moverSlots = 2
	// restingSpeed, in m/s, counts as not moving: a lagging robot never quite stops.
	restingSpeed = 0.02
	// haltTime, in seconds, turns a speed toward a mover into a length, so that the planner
	// can tell whether clearing the mover or halting is the smaller change.
	haltTime = 0.08
	// blunt, in metres, rounds the bearing of a mover that is predicted on the robot's centre.
	blunt = 0.05
)

// crowd keeps the robot out of the way of moving obstacles. At each step, for each of them,
//
//	the swept outline clears its ellipsoid,  or  the robot is not moving toward it,
//
// where a robot that still has speed counts as not moving if it could not have braked harder.
// So braking is always a solution. The constraint does not make the robot get out of the way;
// tracking a dodge does.
type crowd struct {
	body   *vehicle.Body
	layout Layout
	movers []geom.Obstacle
	// start is the time of step 0.
	start, dt       time.Duration
	margin, warning float64

	// steps[t] is set by place, for t from 1.
	steps []crowdStep
	// contact and by are working room.
	contact Contact
	by      slope
}

type crowdStep struct {
	hazards []hazard
	// tube is the section that the step's constraints were last chosen for.
	tube []float64
}

// hazard is a mover during one step.
type hazard struct {
	// The obstacle holds the mover, wherever in its ellipsoid it is, throughout the step.
	obstacle
	// place is the likeliest of the mover, in the middle of the step.
	place Ball
	// doubt is the usual error of its place when the next plan begins, which is allowed for in telling whether it is behind.
	doubt float64
	// allowed is the speed toward it that is left after braking from the start.
	allowed float64
}

func newCrowd(p Plant, around *space.Snapshot, start time.Duration, margin float64) crowd {
	b := p.Describe()
	return crowd{body: b, layout: p.Layout(), movers: around.Moving(), start: start, dt: seconds.Duration(b.Settings.Dt), margin: margin}
}

// slots counts the crowd's slots.
func (c *crowd) slots() int { return min(len(c.movers), moverSlots) }

// place adds the next step, with the movers in sight that come within reach of a centre. A robot that had braked would be at a state.
func (c *crowd) place(centre r3.Vec, reach float64, braked []float64) {
	if c.steps == nil {
		c.steps = []crowdStep{{}}
	}
	step := crowdStep{tube: make([]float64, len(braked)*len(braked))}
	for _, o := range c.movers {
		if h := c.hazard(o, len(c.steps)); !o.Motion.Hidden && geom.Norm(h.From(centre)) < reach+h.Radius {
			h.allowed = max(0, c.approach(&h, braked, nil)) + restingSpeed
			step.hazards = append(step.hazards, h)
		}
	}
	c.steps = append(c.steps, step)
}

// isViolated reports whether the sweep that ends in x, at step t, meets a hazard while moving toward it.
func (c *crowd) isViolated(t int, x []float64, w Sweep) bool {
	if t >= len(c.steps) {
		return false
	}
	for i := range c.steps[t].hazards {
		if h := &c.steps[t].hazards[i]; c.approach(h, x, nil) > h.allowed && w.Pass(&h.Ball).Clearance < 0 {
			return true
		}
	}
	return false
}

func (c *crowd) hazard(o geom.Obstacle, t int) hazard {
	end := c.start + time.Duration(t)*c.dt
	// A ball that holds the ellipsoid at both ends of the step holds it in between.
	first, small := o.At(end - c.dt)
	last, large := o.At(end)
	from, to := max(small.Along, small.Across), max(large.Along, large.Across)
	h := hazard{obstacle: obstacle{Ball: ballOf(c.body, last)}}
	way := h.From(first.Center)
	radius := max(to, (geom.Norm(way)+from+to)/2)
	h.Centre, h.Radius = r3.Sub(h.Centre, r3.Scale((radius-to)/(geom.Norm(way)+1e-12), way)), o.Radius+radius+c.margin
	h.place.Upright = h.Upright
	h.place.Centre, _ = o.Steady(end - c.dt/2)
	_, h.doubt = o.Steady(c.start + c.dt)
	return h
}

// approach returns the most that the robot at state x can be moving toward a hazard, and
// writes the gradient of that unless it is nil.
func (c *crowd) approach(h *hazard, x, gradient []float64) float64 {
	own, facing := c.layout.velocity(x)
	offset := h.place.From(c.body.Position(x))
	seen := plane.Raised(plane.Unturned(plane.Flat(offset), facing))
	seen.Z = offset.Z
	per, size := 1/math.Sqrt(r3.Norm2(offset)+blunt*blunt+h.doubt*h.doubt), math.Hypot(geom.Norm(own), restingSpeed/4)
	value := (r3.Dot(own, seen) + (size-restingSpeed/4)*h.doubt) * per
	if gradient == nil {
		return value
	}
	velocity := plane.Raised(plane.Turned(plane.Flat(own), facing))
	if !h.Upright {
		velocity.Z = own.Z
	}
	geom.Put(gradient, r3.Scale(per, r3.Sub(r3.Scale(value*per, offset), velocity)))
	if i := c.layout.Heading; i > 0 {
		gradient[i] = (own.X*seen.Y - own.Y*seen.X) * per
	}
	by := r3.Scale(per, r3.Add(seen, r3.Scale(h.doubt/size, own)))
	for axis, d := range [3]float64{by.X, by.Y, by.Z} {
		if i := c.layout.Linear[axis]; i > 0 {
			gradient[i] = d
		}
	}
	return value
}

// choose fills the crowd's slots, which arrive empty.
func (c *crowd) choose(ids []int32, t int, x, tube []float64, w Sweep) {
	if len(c.steps) == 0 || len(c.steps[t].hazards) == 0 {
		return
	}
	step := &c.steps[t]
	copy(step.tube, tube)
	var worst [moverSlots]float64
	centre, extent := w.Bounds()
	extent += w.Covering(tube).most()
	for i := range step.hazards {
		h := &step.hazards[i]
		if geom.Norm(h.From(centre)) > extent+h.Radius+c.warning {
			continue
		}
		c.by = slope{}
		_, value := c.evaluate(h, x, c.by[:len(x)], tube, w)
		id := moverKind + kinds*int32(i)
		for k := 0; k < len(ids) && id != stagewise.Empty; k++ {
			if ids[k] == stagewise.Empty || value > worst[k] {
				id, value, ids[k], worst[k] = ids[k], worst[k], id, value
			}
		}
	}
}

// evaluate returns whichever of a hazard's two conditions is nearer to holding:
// its value, and that with its back-off.
func (c *crowd) evaluate(h *hazard, x, gradient, tube []float64, w Sweep) (value, robust float64) {
	var byHalt slope
	halt := haltTime * (c.approach(h, x, byHalt[:]) - h.allowed)
	intrusion := h.evaluate(w, gradient, &c.contact)
	if clearing := intrusion + WidthAlong(gradient, tube); clearing < halt {
		return intrusion, clearing
	}
	// Braking must stay a solution however wide the tube, so the planner's back-off is taken off again.
	for i := range gradient {
		gradient[i] = haltTime * byHalt[i]
	}
	return halt - WidthAlong(gradient, tube), halt
}
