package progress

import (
	"math"
	"slices"
	"sync"

	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/stagewise"
)

// The slots of a step, in order. Those of the frontier bind the nominal plan alone.
const (
	areaSlots     = 2 // x and y
	frontierSlots = 2 // ahead and behind
)

// The kinds of constraint. An id is a kind, plus kinds times an index within it.
const (
	obstacleKind = iota
	areaKind
	moverKind
	frontierKind
	kinds
)

// rover is the model that the planner is given: the learnt robot, with its cost and its
// surroundings. It implements every interface of package stagewise.
type rover struct {
	*learn.Fit
	shape       *shape
	steps, tail int
	aim         aim
	caution     caution
	// area is empty, or the bounds of the robot's centre. warning is the distance from
	// which the planner is told of a constraint that is still slack.
	area    []float64
	warning float64

	// mutex guards what is worked out on demand.
	mutex               sync.Mutex
	obstacles, frontier scenery
	crowd               crowd
	*scratch
}

// scratch is a rover's working room.
type scratch struct {
	sights  []sight // by step
	fetched []geom.Obstacle
	passed  []passing
}

// sight is what passes within reach of the sweep that ends in x. The cost and the
// constraints of a step share it.
type sight struct {
	x        [stateCount]float64
	reach    reach
	sweep    sweep
	passings []passing
}

// see returns the sight of step t, for at least a reach.
func (r *rover) see(t int, x []float64, within reach) *sight {
	for len(r.sights) <= t {
		r.sights = append(r.sights, sight{})
	}
	s := &r.sights[t]
	if !s.isOf(x) {
		s.x, s.sweep, s.reach = [stateCount]float64(x), r.shape.sweep(x, t == r.steps), reach{}
	}
	if within.round = max(r.caution.reach, r.warning); s.reach.round == 0 || within.most() > s.reach.round && (within.ahead > s.reach.ahead || within.aside > s.reach.aside) {
		s.reach, s.passings = within, r.obstacles.passings(s.passings[:0], &s.sweep, within)
	}
	return s
}

func (s *sight) isOf(x []float64) bool { return s.reach.round > 0 && s.x == [stateCount]float64(x) }

// TakeWork implements stagewise.Metered.
func (r *rover) TakeWork() float64 {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	work := r.obstacles.work + r.frontier.work
	r.obstacles.work, r.frontier.work = 0, 0
	return float64(work)
}

// Coast implements stagewise.Coaster.
func (r *rover) Coast() int { return r.tail }

// Slots implements stagewise.Surroundings.
func (r *rover) Slots() int {
	return sectors + len(r.area)/areaSlots + r.crowd.slots() + r.NominalSlots()
}

// NominalSlots implements stagewise.NominalSurroundings.
func (*rover) NominalSlots() int { return frontierSlots }

// Choose implements stagewise.Surroundings.
func (r *rover) Choose(ids []int32, t int, x, tube []float64) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	for i := range ids {
		ids[i] = stagewise.Empty
	}
	s := r.chooseObstacles(ids[:sectors], t, x, tube)
	ids = ids[sectors:]
	for axis := range len(r.area) / areaSlots {
		side := axis
		if x[axis] > (r.area[axis]+r.area[axis+2])/2 {
			side += 2
		}
		ids[0], ids = areaKind+kinds*int32(side), ids[1:]
	}
	r.crowd.choose(ids[:len(ids)-frontierSlots], t, x, tube, &s.sweep)
	r.chooseFrontier(ids[len(ids)-frontierSlots:], &s.sweep)
}

// chooseObstacles picks the obstacle that presses most on each sector. It looks ever farther
// until it has covered the tube, or has found a constraint that is broken anyway.
func (r *rover) chooseObstacles(ids []int32, t int, x, tube []float64) *sight {
	const first = 0.3 // m
	sweep := r.shape.sweep(x, t == r.steps)
	whole := sweep.covering(0, tube)
	for limit := first; ; limit *= 2 {
		s := r.see(t, x, reach{ahead: min(whole.ahead+r.warning/4, limit), aside: min(whole.aside+r.warning/4, limit)})
		var worst [sectors]float64
		for k := range ids {
			ids[k], worst[k] = stagewise.Empty, math.Inf(-1)
		}
		for i := range s.passings {
			p := &s.passings[i]
			if k, value := p.sector(), s.sweep.backOff(&p.contact, tube)-p.clearance-p.slack; value > worst[k] {
				ids[k], worst[k] = obstacleKind+kinds*p.disc, value
			}
		}
		if !(limit < max(whole.ahead, whole.aside)) || slices.Max(worst[:]) > 0 {
			return s
		}
	}
}

// chooseFrontier picks the nearest unseen point ahead of the robot, and behind it.
func (r *rover) chooseFrontier(ids []int32, w *sweep) {
	r.passed = r.frontier.passings(r.passed[:0], w, reach{round: r.warning / 2})
	var least [frontierSlots]float64
	for i := range r.passed {
		p, k := &r.passed[i], 0
		if p.point.X < 0 {
			k = 1
		}
		if ids[k] == stagewise.Empty || p.clearance+p.slack < least[k] {
			ids[k], least[k] = frontierKind+kinds*p.disc, p.clearance+p.slack
		}
	}
}

// Evaluate implements stagewise.Surroundings.
func (r *rover) Evaluate(id int32, t int, x, gradient []float64) float64 {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	var w sweep
	if t < len(r.sights) && r.sights[t].isOf(x) {
		w = r.sights[t].sweep
	} else {
		w = r.shape.sweep(x, t == r.steps)
	}
	switch i := id / kinds; id % kinds {
	case obstacleKind:
		return r.obstacles.discs[i].evaluate(&w, gradient)
	case frontierKind:
		return r.frontier.discs[i].evaluate(&w, gradient)
	case moverKind:
		return r.crowd.evaluate(i, t, x, gradient, &w)
	default:
		// The area is convex, so the path between two steps leaves it by the sagitta at most.
		axis, sign := i%2, outward(int(i))
		gradient[axis] = sign
		copy(gradient[atSpeed:], w.byRates[:])
		return sign*(x[axis]-r.area[i]) + w.margin
	}
}

// StageCost implements stagewise.StageCost. The sum over a plan is a mean, in seconds.
func (r *rover) StageCost(t int, x, gradient, hessian []float64) float64 {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	sum := terms{weight: 1 / float64(r.steps), gradient: gradient, hessian: hessian}
	s := r.see(t, x, reach{})
	if !r.crowd.leads() {
		r.aim.add(&sum, t, r.steps, x)
	}
	r.caution.add(&sum, s)
	r.crowd.add(&sum, t, x, &s.sweep)
	return sum.value
}
