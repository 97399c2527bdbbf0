package planner

import (
	"cmp"
	"fmt"
	"math"

	"github.com/nrto-go/nrto/internal/numeric/stagewise"
	"github.com/nrto-go/nrto/model"
)

type limitKind uint8

// Limits on the state come first.
const (
	obstacleLimit limitKind = iota
	goalLimit
	stateLimit
	finalLimit
	modelLimit
	halfSpaceLimit
	customLimit
	slotLimit
	controlLimit
	commandPlaneLimit
	rateLimit
)

// limitKey tells a limit from the others of its problem.
type limitKey struct {
	kind limitKind
	// index is the entry of a box, or the place in the problem's list.
	index int
	// part is the side of a box, +1 for the upper and −1 for the lower, the
	// robot's sphere that meets an obstacle, or a slot's seat.
	part int
}

// limit is one constraint over a run of steps. Each step is a row, and the rows
// of all limits are numbered through.
type limit struct {
	limitKey
	from, to int
	first    int // the row of step from
	// A linear limit is normal·v ≤ bound. Without a normal it is part·v[index] ≤ bound.
	// For an obstacle, normal is its centre and bound the least distance.
	normal []float64
	bound  float64
}

func (l *limit) onState() bool { return l.kind < controlLimit }

// rows returns the limit's part of an array over all rows.
func (l *limit) rows(all []float64) []float64 { return all[l.first : l.first+l.to-l.from+1] }

// apply is the linear part of a linear limit.
func (l *limit) apply(v []float64) float64 {
	if l.normal == nil {
		return float64(l.part) * v[l.index]
	}
	sum := 0.0
	for i, n := range l.normal {
		sum += n * v[i]
	}
	return sum
}

// writeNormal writes the gradient of apply.
func (l *limit) writeNormal(dst []float64) {
	if l.normal != nil {
		copy(dst, l.normal)
		return
	}
	clear(dst)
	dst[l.index] = float64(l.part)
}

// locate returns a row's limit and step.
func (k *task) locate(row int) (*limit, int) {
	l := &k.limits[k.owner[row]]
	return l, l.from + row - l.first
}

func (c *Constraint) steps(horizon int) (from, to int) {
	return cmp.Or(c.From, 1), cmp.Or(c.To, horizon)
}

func (k *task) compileLimits() error {
	k.limits = k.limits[:0]
	last := k.steps
	for i, o := range k.Obstacles {
		for sphere, radius := range k.radii {
			k.addLimit(limitKey{obstacleLimit, i, sphere}, 1, last, o.Center, o.Radius+radius)
		}
	}
	k.addBox(goalLimit, k.Goal, last, last)
	k.addBox(stateLimit, k.State, 1, last)
	k.addBox(finalLimit, k.Final, last, last)
	if m, ok := stagewise.As[model.Bounded](k.Model); ok {
		lower, upper := m.Bounds()
		k.addBox(modelLimit, Box{lower, upper}, 1, last)
	}
	for i, h := range k.HalfSpaces {
		k.addLimit(limitKey{halfSpaceLimit, i, 0}, 1, last, h.Normal, h.Offset)
	}
	for i := range k.Constraints {
		from, to := k.Constraints[i].steps(last)
		k.addLimit(limitKey{customLimit, i, 0}, from, to, nil, 0)
	}
	for i := range k.slots * seats {
		k.addLimit(limitKey{slotLimit, i / seats, i % seats}, 1, last, nil, 0)
	}
	k.addBox(controlLimit, k.Control, 0, k.head-1)
	for i, h := range k.ControlLimits {
		k.addLimit(limitKey{commandPlaneLimit, i, 0}, 0, k.head-1, h.Normal, h.Offset)
	}
	from := 0
	if k.Rate.Previous == nil {
		from = 1
	}
	for a, most := range k.Rate.Max {
		k.addLimit(limitKey{rateLimit, a, 1}, from, min(k.head, last-1), nil, most)
		k.addLimit(limitKey{rateLimit, a, -1}, from, min(k.head, last-1), nil, most)
	}

	k.owner, k.stateRows = k.owner[:0], 0
	for i := range k.limits {
		l := &k.limits[i]
		l.first = len(k.owner)
		if l.limitKey == (limitKey{kind: slotLimit}) {
			k.firstSlotRow = l.first
		}
		if l.first > maxRows {
			return fmt.Errorf("planner: the problem has more than %d constraints, counting each step", maxRows)
		}
		for range l.to - l.from + 1 {
			k.owner = append(k.owner, int32(i))
		}
		if l.onState() {
			k.stateRows = len(k.owner)
		}
	}
	return nil
}

func (k *task) addLimit(key limitKey, from, to int, normal []float64, bound float64) {
	if from <= to && !math.IsInf(bound, 1) {
		k.limits = append(k.limits, limit{limitKey: key, from: from, to: to, normal: normal, bound: bound})
	}
}

func (k *task) addBox(kind limitKind, b Box, from, to int) {
	for i := range b.Min {
		k.addLimit(limitKey{kind, i, 1}, from, to, nil, b.Max[i])
		k.addLimit(limitKey{kind, i, -1}, from, to, nil, -b.Min[i])
	}
}

// name describes a limit to a person.
func (k *task) name(l *limit) string {
	side := "upper"
	if l.part < 0 {
		side = "lower"
	}
	switch l.kind {
	case obstacleLimit:
		if len(k.radii) > 1 {
			return fmt.Sprintf("obstacle %d against the robot's sphere %d", l.index, l.part)
		}
		return fmt.Sprintf("obstacle %d", l.index)
	case goalLimit:
		return fmt.Sprintf("the goal's %s limit on %c", side, "xyz"[l.index])
	case stateLimit, modelLimit:
		return fmt.Sprintf("the %s limit on state %d", side, l.index)
	case finalLimit:
		return fmt.Sprintf("the %s limit on final state %d", side, l.index)
	case halfSpaceLimit:
		return fmt.Sprintf("half-space %d", l.index)
	case customLimit:
		return cmp.Or(k.Constraints[l.index].Name, fmt.Sprintf("constraint %d", l.index))
	case slotLimit:
		return fmt.Sprintf("slot %d of the surroundings", l.index)
	case controlLimit:
		return fmt.Sprintf("the %s limit on command %d", side, l.index)
	case commandPlaneLimit:
		return fmt.Sprintf("linear command limit %d", l.index)
	default:
		return fmt.Sprintf("the %s limit on the rate of command %d", side, l.index)
	}
}

// commandRowReach is how far the commands can move a limit on them.
func (k *task) commandRowReach(l *limit) float64 {
	switch l.kind {
	case controlLimit:
		return k.reach[l.index]
	case rateLimit:
		return min(k.reach[l.index], l.bound)
	}
	sum := 0.0
	for a, n := range l.normal {
		sum += n * n * k.reach[a] * k.reach[a]
	}
	return math.Sqrt(sum)
}
