package mpc

import (
	"math"
	"slices"
	"sync"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/stagewise"
	"github.com/nrto-go/nrto/model"
	"github.com/nrto-go/nrto/planner"
)

const (
	// touching, in metres, is by how much a plan may come nearer to what is already too near.
	// Without it no plan would lie strictly inside its constraints.
	touching = 2e-4
	// frontierSlots of a step, ahead and behind, bind the nominal plan of a robot on the floor.
	frontierSlots = 2
)

// The kinds of constraint. An id is a kind, plus kinds times an index within it.
const (
	obstacleKind = iota
	boundKind
	moverKind
	frontierKind
	limitKind
	kinds
)

// An objective adds the cost of the state at step t.
type objective interface {
	add(sum *terms, t int, x []float64)
}

// ocp is the optimal control problem of a task, as the model that the planner is given: the plant's
// own, with a cost and surroundings. It implements the interfaces of package stagewise.
type ocp struct {
	model.Model
	*task
	problem *planner.Problem
	// Of the steps, the last tail ones have no setpoint.
	steps, tail int
	// progress is also what a pursuit is steered by. objective may be nil.
	progress  progress
	objective objective
	// bounds holds the least and the greatest of the first coordinates of the robot's centre.
	bounds [][2]float64
	// clearance is that of the robot at the start, if it is small.
	clearance float64
	// warning is the distance from which the planner is told of a constraint that is still slack.
	warning float64

	// mutex guards what is worked out on demand.
	mutex           sync.Mutex
	still, frontier scenery
	crowd           crowd
	// sweep, contact and by are working room.
	sweep   Sweep
	contact Contact
	by      []float64
	*scratch
}

// scratch is the working room that one problem leaves to the next.
type scratch struct {
	sights  []sight // by step
	fetched []geom.Obstacle
	passed  []passing
}

// sight is what passes within reach of the sweep that ends in x. The cost and the
// constraints of a step share it.
type sight struct {
	x        []float64
	reach    Reach
	sweep    Sweep
	passings []passing
}

// newOCP returns the problem of making progress in a plan of so many steps.
func newOCP(k *task, head, tail int, room *scratch) *ocp {
	b, d := k.body, k.drive
	o := &ocp{
		Model: k.Plant.Model(), task: k, tail: tail, warning: max(d.Speed*b.Settings.Dt/2, 0.02), scratch: room,
		sweep: k.Plant.NewSweep(), by: make([]float64, len(k.start)), crowd: newCrowd(k.Plant, k.World, k.Time, k.margin()),
	}
	o.progress = newProgress(k, head+tail)
	o.objective = &o.progress
	o.still = scenery{body: b, fetch: k.World.Near, fetched: &room.fetched, centre: k.here, margin: k.margin()}
	o.frontier = scenery{body: b, fetch: k.World.Unseen, fetched: &room.fetched, centre: k.here, margin: -SmoothWay, give: squeeze}
	o.frontier.now = func(b *Ball) float64 { return k.gap(k.here, b) }
	o.bounds = k.limits()
	o.pose(head)
	return o
}

// pose makes the problem anew, for a head of so many steps.
func (o *ocp) pose(head int) {
	o.steps = head + o.tail
	for i := range o.sights {
		s := &o.sights[i]
		s.x, s.sweep = s.x[:0], nil
	}
	o.problem = &planner.Problem{
		Model: o, Horizon: o.steps, Dt: o.body.Settings.Dt, Start: slices.Clone(o.start),
		Control: planner.Box{Min: o.drive.Low, Max: o.drive.High},
	}
	o.Plant.Pose(o.problem, o.drive)
}

// release gives the problem working room of its own, so that it can be handed out.
func (o *ocp) release() {
	o.scratch = new(scratch)
	o.still.fetched, o.frontier.fetched = &o.fetched, &o.fetched
}

// sightAt returns the sight of step t, whose sweep ends in x.
func (o *ocp) sightAt(t int, x []float64) *sight {
	for len(o.sights) <= t {
		o.sights = append(o.sights, sight{})
	}
	s := &o.sights[t]
	if s.sweep == nil {
		s.sweep = o.Plant.NewSweep()
	}
	if !slices.Equal(s.x, x) {
		s.x, s.reach = append(s.x[:0], x...), Reach{}
		s.sweep.Set(x, o.endsAtRest(t))
	}
	return s
}

// endsAtRest reports whether step t is the last of a tail.
func (o *ocp) endsAtRest(t int) bool { return t == o.steps && o.tail > 0 }

// see returns the sight of step t, with the passings of at least a reach.
func (o *ocp) see(t int, x []float64, within Reach) *sight {
	s := o.sightAt(t, x)
	within.Round = o.warning
	if s.reach.Round == 0 || within.most() > s.reach.Round && (within.Ahead > s.reach.Ahead || within.Aside > s.reach.Aside) {
		s.reach, s.passings = within, o.still.passings(s.passings[:0], s.sweep, within)
	}
	return s
}

// Unwrap implements stagewise.Wrapper.
func (o *ocp) Unwrap() any { return o.Model }

// TakeWork implements stagewise.Metered.
func (o *ocp) TakeWork() float64 {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	work := o.still.work + o.frontier.work
	o.still.work, o.frontier.work = 0, 0
	return float64(work)
}

// Coast implements stagewise.Coaster.
func (o *ocp) Coast() int { return o.tail }

// Slots implements stagewise.Surroundings.
func (o *ocp) Slots() int { return Sectors + len(o.bounds) + o.crowd.slots() + o.NominalSlots() }

// NominalSlots implements stagewise.NominalSurroundings.
func (o *ocp) NominalSlots() int {
	if o.drive.Air != nil {
		return len(o.drive.Air.Limits)
	}
	return frontierSlots
}

// Choose implements stagewise.Surroundings.
func (o *ocp) Choose(ids []int32, t int, x, tube []float64) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	for i := range ids {
		ids[i] = stagewise.Empty
	}
	sweep := o.chooseObstacles(ids[:Sectors], t, x, tube)
	ids = ids[Sectors:]
	for axis, bounds := range o.bounds {
		switch {
		case math.IsInf(bounds[0], -1):
		case x[axis] > (bounds[0]+bounds[1])/2:
			ids[axis] = boundKind + kinds*int32(2*axis+1)
		default:
			ids[axis] = boundKind + kinds*int32(2*axis)
		}
	}
	nominal := ids[len(ids)-o.NominalSlots():]
	o.crowd.choose(ids[len(o.bounds):len(ids)-len(nominal)], t, x, tube, sweep)
	if o.drive.Air == nil {
		o.chooseFrontier(nominal, sweep)
		return
	}
	for i := range nominal {
		nominal[i] = limitKind + kinds*int32(i)
	}
}

// chooseObstacles picks the obstacle that presses most on each sector. It looks ever farther
// until it has covered the tube, or has found a constraint that is broken anyway.
func (o *ocp) chooseObstacles(ids []int32, t int, x, tube []float64) Sweep {
	const first = 0.3 // m
	whole := o.sightAt(t, x).sweep.Covering(tube)
	for limit := first; ; limit *= 2 {
		s := o.see(t, x, Reach{Ahead: min(whole.Ahead+o.warning/4, limit), Aside: min(whole.Aside+o.warning/4, limit)})
		var worst [Sectors]float64
		for k := range ids {
			ids[k], worst[k] = stagewise.Empty, math.Inf(-1)
		}
		for i := range s.passings {
			p := &s.passings[i]
			if value := backOff(o.by, s.sweep, &p.Contact, tube) - p.Clearance - p.slack; value > worst[p.Sector] {
				ids[p.Sector], worst[p.Sector] = obstacleKind+kinds*p.index, value
			}
		}
		if !(limit < max(whole.Ahead, whole.Aside)) || slices.Max(worst[:]) > 0 {
			return s.sweep
		}
	}
}

// chooseFrontier picks the nearest unseen point ahead of the robot, and behind it.
func (o *ocp) chooseFrontier(ids []int32, w Sweep) {
	o.passed = o.frontier.passings(o.passed[:0], w, Reach{Round: o.warning / 2})
	var least [frontierSlots]float64
	for i := range o.passed {
		p, k := &o.passed[i], 0
		if p.Behind {
			k = 1
		}
		if ids[k] == stagewise.Empty || p.Clearance+p.slack < least[k] {
			ids[k], least[k] = frontierKind+kinds*p.index, p.Clearance+p.slack
		}
	}
}

// Evaluate implements stagewise.Surroundings.
func (o *ocp) Evaluate(id int32, t int, x, gradient []float64) float64 {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	w := o.sweep
	if t < len(o.sights) && slices.Equal(o.sights[t].x, x) {
		w = o.sights[t].sweep
	} else {
		w.Set(x, o.endsAtRest(t))
	}
	switch i := int(id / kinds); id % kinds {
	case obstacleKind:
		return o.still.obstacles[i].evaluate(w, gradient, &o.contact)
	case frontierKind:
		return o.frontier.obstacles[i].evaluate(w, gradient, &o.contact)
	case limitKind:
		return o.drive.Air.Limits[i](t, x, gradient)
	case moverKind:
		step := &o.crowd.steps[t]
		value, _ := o.crowd.evaluate(&step.hazards[i], x, gradient, step.tube, w)
		return value
	default:
		return w.Beyond(gradient, i/2, float64(i%2*2-1), o.bounds[i/2][i%2])
	}
}

// StageCost implements stagewise.StageCost. The sum over a plan is a mean.
func (o *ocp) StageCost(t int, x, gradient, hessian []float64) float64 {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	sum := terms{weight: 1 / float64(o.steps), gradient: gradient, hessian: hessian, heading: o.body.Heading}
	if o.objective != nil {
		o.objective.add(&sum, t, x)
	}
	return sum.value
}
