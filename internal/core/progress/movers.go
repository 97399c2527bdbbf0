package progress

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/base/seconds"
	"github.com/nrto-go/nrto/internal/core/dodge"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/stagewise"
	"github.com/nrto-go/nrto/planner"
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
	// backThrust is the share of its speed that a braking guess commands in reverse, to shorten a lag.
	backThrust = 0.3
	// Tracking a dodge outweighs the cost of the commands by about trackWeight at first,
	// which fades over trackTime, in seconds.
	trackWeight = 30
	trackTime   = 0.4
)

// crowd keeps the robot out of the way of moving obstacles. At each step, for each of them,
//
//	the swept outline clears its ellipsoid,  or  the robot is not moving toward it,
//
// where a robot that still has speed counts as not moving if it could not have braked harder.
// So braking is always a solution. The constraint does not make the robot get out of the way;
// tracking a dodge does.
type crowd struct {
	movers []geom.Obstacle
	// start is the time of step 0.
	start, dt time.Duration
	margin    float64
	warning   float64

	// steps[t] is set by plan, for t from 1.
	steps []crowdStep
	// commands are those of the dodge, if the plan is to track one.
	commands [][]float64
	drive    Drive
}

type crowdStep struct {
	hazards []hazard
	// tube is the shape that the step's constraints were last chosen for.
	tube [stateCount * stateCount]float64
	// dodge is the state to track.
	dodge []float64
}

// hazard is a mover during one step.
type hazard struct {
	// disc holds the mover, wherever in its ellipsoid it is, throughout the step.
	disc
	// place is the likeliest of the mover, in the middle of the step.
	place r2.Vec
	// doubt is the usual error of its place when the next plan begins, which is allowed for in telling whether it is behind.
	doubt float64
	// allowed is the speed toward it that is left after braking from the start.
	allowed float64
}

func newCrowd(k *Task) crowd {
	return crowd{movers: k.World.Moving(), start: k.Time, dt: seconds.Duration(k.Fit.Dt), margin: k.Margin()}
}

// slots counts the crowd's slots.
func (c *crowd) slots() int { return min(len(c.movers), moverSlots) }

// leads reports whether the plan is to track a dodge rather than make progress along the route.
func (c *crowd) leads() bool { return c.commands != nil }

// guess returns the commands of the dodge, or nil.
func (c *crowd) guess() [][]float64 { return c.commands }

// plan places the movers at each step of a problem, and looks for a dodge.
func (c *crowd) plan(k *Task, r *rover, p *planner.Problem, d *dodge.Dodger) {
	if len(c.movers) == 0 {
		return
	}
	c.steps, c.warning, c.drive = make([]crowdStep, r.steps+1), 2*r.warning, r.aim.Drive
	braking, situation := r.states(p, r.brake(p)), r.situation(k)
	for t := 1; t <= r.steps; t++ {
		reach := r.aim.fastest*p.Dt*float64(t) + r.shape.Circumscribed() + c.warning + situation.Room
		c.steps[t].hazards = c.hazards(t, position(p.Start), reach, braking[t])
	}
	if chosen := d.Choose(situation); chosen != nil {
		rule := func(t int, x []float64) (speed, turn float64) { return chosen((float64(t)+0.5)*p.Dt, dodgeState(x)) }
		for t, x := range r.states(p, r.guess(p, rule)) {
			c.steps[t].dodge = x
		}
		c.commands = c.safeStart(r, p, rule)
	}
}

// situation returns a task as a dodger sees it.
func (r *rover) situation(k *Task) *dodge.Situation {
	a, gain := &r.aim, k.Fit.Response[0].Gain
	s := &dodge.Situation{
		Robot: dodge.Robot{
			Outline: r.shape.Outline, Fastest: gain * a.High[0], Slowest: gain * a.Low[0], Cruise: a.sign * a.Speed, Turn: a.Turn,
			Lag: r.shape.lags, Traction: k.Traction, Dt: k.Fit.Dt, Margin: k.Margin(), Room: k.Room(),
		},
		Time: k.Time, Start: dodgeState(k.State.X[:stateCount]), World: k.World, Area: r.area, Strict: k.Strict, Look: a.look,
		Near: k.Body.Settings.Goal.Tolerance / 2,
	}
	for i, response := range k.Fit.Response {
		s.Acceleration[i] = response.Gain * k.Body.Settings.Limits.Acceleration[i]
	}
	if a.lane != nil {
		s.Route = k.Route
	}
	return s
}

func dodgeState(x []float64) dodge.State {
	return dodge.State{At: position(x), Facing: plane.Unit(x[learn.Heading]), Speed: x[atSpeed], Turn: x[atTurn]}
}

// safeStart returns as much of a dodge as is certified if the robot then brakes. From such
// a guess the optimiser cannot fail, however few its iterations.
func (c *crowd) safeStart(r *rover, p *planner.Problem, rule func(t int, x []float64) (speed, turn float64)) [][]float64 {
	plan := planner.Plan{Gains: make([][][]float64, r.steps)}
	for t := range plan.Gains {
		plan.Gains[t] = geom.Rows(2, stateCount)
	}
	for steps := r.steps - r.tail; ; steps = steps * 2 / 3 {
		plan.UBar = r.guess(p, func(t int, x []float64) (speed, turn float64) {
			if t < steps {
				return rule(t, x)
			}
			return -backThrust * x[atSpeed], 0
		})
		if steps == 0 || c.admits(r, r.states(p, plan.UBar)) && planner.Certify(p, &plan) == nil && plan.Status == planner.Certified {
			return plan.UBar
		}
	}
}

// admits reports whether states would keep the constraints if there were no disturbance.
func (c *crowd) admits(r *rover, states [][]float64) bool {
	for t := 1; t < len(states); t++ {
		x := states[t]
		s := r.see(t, x, reach{})
		if slices.ContainsFunc(s.passings, func(p passing) bool { return p.clearance < 0 }) {
			return false
		}
		for i := range c.steps[t].hazards {
			if c.steps[t].hazards[i].isViolated(x, &s.sweep) {
				return false
			}
		}
	}
	return true
}

// states returns those that commands lead to from a problem's start.
func (r *rover) states(p *planner.Problem, commands [][]float64) [][]float64 {
	states := geom.Rows(len(commands)+1, stateCount)
	copy(states[0], p.Start)
	for t, u := range commands {
		r.Step(states[t+1], states[t], u, p.Dt)
	}
	return states
}

// hazards returns the movers in sight that come within reach of a place at step t, at
// which a robot that had braked would be at a state.
func (c *crowd) hazards(t int, place r2.Vec, reach float64, braked []float64) (hazards []hazard) {
	for _, o := range c.movers {
		if h := c.hazard(o, t); !o.Motion.Hidden && plane.Norm(r2.Sub(h.centre, place)) < reach+h.radius {
			h.allowed = max(0, h.approach(braked, nil)) + restingSpeed
			hazards = append(hazards, h)
		}
	}
	return hazards
}

// isViolated reports whether the sweep that ends in x meets the hazard while moving toward it.
func (h *hazard) isViolated(x []float64, w *sweep) bool {
	return h.approach(x, nil) > h.allowed && w.pass(w.ends(h.centre)).clearance < h.radius
}

// MustYield reports whether a plan that could not be replaced is to be given up at its step k,
// which begins at a time and at state x: by what is now predicted it would drive at a
// mover, and braking cannot wait for the next plan.
func MustYield(b *vehicle.Body, f *learn.Fit, around *space.Snapshot, plan *planner.Plan, k int, at time.Duration, x []float64) bool {
	// A plan is first replaced after one step, and the next that could do so begins after two more.
	const fresh, wait = 1, 2
	c := crowd{movers: around.Moving(), start: at, dt: seconds.Duration(f.Dt), margin: b.Settings.Obstacles.Padding}
	if k < fresh || len(c.movers) == 0 {
		return false
	}
	shape, onward, braked := newShape(b.Outline, f), [stateCount]float64(x), [stateCount]float64(x)
	for t, u := range plan.UBar[k:] {
		var rest [2]float64
		if t >= wait {
			u = rest[:]
		}
		from, stopping := onward, braked
		f.Step(onward[:], from[:], u, f.Dt)
		f.Step(braked[:], stopping[:], rest[:], f.Dt)
		w := shape.sweep(onward[:], false)
		for _, h := range c.hazards(t+1, w.at, shape.Circumscribed()+plane.Norm(w.shift), braked[:]) {
			if h.isViolated(onward[:], &w) {
				return true
			}
		}
	}
	return false
}

func (c *crowd) hazard(o geom.Obstacle, t int) hazard {
	end := c.start + time.Duration(t)*c.dt
	// A disc that holds the ellipsoid at both ends of the step holds it in between.
	first, small := o.At(end - c.dt)
	last, large := o.At(end)
	from, to := max(small.Along, small.Across), max(large.Along, large.Across)
	way := plane.Flat(r3.Sub(last.Center, first.Center))
	radius := max(to, (plane.Norm(way)+from+to)/2)
	place, _ := o.Steady(end - c.dt/2)
	_, doubt := o.Steady(c.start + c.dt)
	return hazard{
		disc:  disc{centre: r2.Sub(plane.Flat(last.Center), r2.Scale((radius-to)/(plane.Norm(way)+1e-12), way)), radius: o.Radius + radius + c.margin},
		place: plane.Flat(place), doubt: doubt,
	}
}

// approach returns the most that the robot at state x can be moving toward the hazard, and
// writes the gradient of that unless it is nil.
func (h *hazard) approach(x, gradient []float64) float64 {
	facing, v := plane.Unit(x[learn.Heading]), x[atSpeed]
	offset := r2.Sub(h.place, position(x))
	per, size := 1/math.Sqrt(r2.Norm2(offset)+blunt*blunt+h.doubt*h.doubt), math.Hypot(v, restingSpeed/4)
	ahead := r2.Dot(offset, facing)
	value := (v*ahead + (size-restingSpeed/4)*h.doubt) * per
	if gradient != nil {
		gradient[learn.X], gradient[learn.Y] = (value*offset.X*per-v*facing.X)*per, (value*offset.Y*per-v*facing.Y)*per
		gradient[learn.Heading], gradient[atSpeed] = v*r2.Cross(facing, offset)*per, (ahead+h.doubt*v/size)*per
	}
	return value
}

// choose fills the crowd's slots, which arrive empty.
func (c *crowd) choose(ids []int32, t int, x, tube []float64, w *sweep) {
	if len(c.steps) == 0 {
		return
	}
	step := &c.steps[t]
	copy(step.tube[:], tube)
	var worst [moverSlots]float64
	const n = stateCount
	extent := w.shape.Circumscribed() + plane.Norm(w.shift) + w.margin + math.Sqrt(tube[0]+tube[n+1]) + w.shape.arm*math.Sqrt(tube[2*n+2])
	for i := range step.hazards {
		h := &step.hazards[i]
		if plane.Norm(r2.Sub(h.centre, w.at)) > extent+h.radius+c.warning {
			continue
		}
		var by slope
		_, value := h.evaluate(x, by[:], tube, w)
		id := moverKind + kinds*int32(i)
		for k := 0; k < len(ids) && id != stagewise.Empty; k++ {
			if ids[k] == stagewise.Empty || value > worst[k] {
				id, value, ids[k], worst[k] = ids[k], worst[k], id, value
			}
		}
	}
}

func (c *crowd) evaluate(i int32, t int, x, gradient []float64, w *sweep) float64 {
	value, _ := c.steps[t].hazards[i].evaluate(x, gradient, c.steps[t].tube[:], w)
	return value
}

// evaluate returns whichever of the two conditions is nearer to holding:
// its value, and that with its back-off.
func (h *hazard) evaluate(x, gradient, tube []float64, w *sweep) (value, robust float64) {
	var byHalt slope
	halt := haltTime * (h.approach(x, byHalt[:]) - h.allowed)
	for i := range byHalt {
		byHalt[i] *= haltTime
	}
	intrusion := h.disc.evaluate(w, gradient)
	if clearing := intrusion + widthAlong(gradient, tube); clearing < halt {
		return intrusion, clearing
	}
	// Braking must stay a solution however wide the tube, so the planner's back-off is taken off again.
	copy(gradient, byHalt[:])
	return halt - widthAlong(gradient, tube), halt
}

// add adds the cost of straying from the dodge, as the time to make that up.
func (c *crowd) add(sum *terms, t int, x []float64, _ *sweep) {
	if !c.leads() {
		return
	}
	want, d := c.steps[t].dodge, &c.drive
	way := d.Settle * d.Speed
	// What comes first will be carried out; the rest will be planned again.
	weight := trackWeight * math.Exp(-float64(t-1)*c.dt.Seconds()/trackTime)
	for i, price := range [...]float64{
		learn.X: 1 / (way * d.Speed), learn.Y: 1 / (way * d.Speed), learn.Heading: 1 / (turnKnee * d.Turn), atSpeed: d.Settle / (d.Speed * d.Speed),
	} {
		var by slope
		by[i] = 1
		miss := x[i] - want[i]
		sum.add(weight*price*miss*miss/2, weight*price*miss, weight*price, &by)
	}
}
