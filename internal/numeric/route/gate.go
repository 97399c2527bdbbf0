package route

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	// gateTime is the first cost of a failure, in seconds at top speed: about what a
	// fruitless try takes. Each further failure at the place multiplies it by gateGrowth,
	// so that any other way, however long, is soon tried.
	gateTime   = 6.0
	gateGrowth = 3
	// A gate lasts for gateLife and four times its cost: longer than the detour that it
	// can cause, or the robot would turn back halfway.
	gateLife = 30 * time.Second
	// failureSpacing gives a new route time to be tried before it counts as failed.
	failureSpacing = 2 * time.Second
	// mostGateCost, in metres, is more than any journey.
	mostGateCost = 2000
	mostGates    = 32
)

// gate lies across a gap that was tried and failed. Going forward through it costs extra.
// Its width is measured as seen from above, since a gap between upright things is as tight at any height.
type gate struct {
	centre, forward r3.Vec
	halfWidth, cost float64
	until           time.Duration
}

// crossing returns the cost of the gates on the way from a to b.
func (g *ground) crossing(a, b r3.Vec) (cost float64) {
	for i := range g.gates {
		if gate := &g.gates[i]; gate.isCrossed(a, b) {
			cost += gate.cost
		}
	}
	return cost
}

func (g *gate) isCrossed(a, b r3.Vec) bool {
	before, after := r3.Dot(r3.Sub(a, g.centre), g.forward), r3.Dot(r3.Sub(b, g.centre), g.forward)
	return before < 0 && after >= 0 && g.spans(between(a, b, before/(before-after)))
}

func (g *gate) spans(p r3.Vec) bool {
	return geom.Norm(level(r3.Sub(p, g.centre))) < g.halfWidth
}

// recall returns the gates of a course that still stand, and one for a new failure.
func (g *ground) recall(q *Query, c *Course) []gate {
	gates := slices.DeleteFunc(slices.Clone(c.gates), func(g gate) bool { return g.until < q.Now })
	if !q.Failed || c.Path == nil || c.Path.Length() < 3*g.cell || len(gates) > 0 && (q.Now-c.failed).Abs() < failureSpacing {
		return gates
	}
	// What stops the robot is the tightest place just ahead of it.
	at := 2 * g.cell
	for s := at; s < min(2*g.circumscribed+4*g.cell, c.Path.Length()-g.cell); s += g.cell / 2 {
		if c.Room(s) < c.Room(at)-1e-3 {
			at = s
		}
	}
	centre := c.Path.At(at)
	next := gate{centre: centre, forward: c.Path.Tangent(at), halfWidth: g.freeRadiusAt(centre) + g.halfWidth, cost: gateTime * q.TopSpeed}
	gates = slices.DeleteFunc(gates, func(old gate) bool {
		same := old.spans(centre) && r3.Dot(old.forward, next.forward) > 0
		if same {
			next.cost = max(next.cost, min(gateGrowth*old.cost, mostGateCost))
		}
		return same
	})
	next.until, c.failed = q.Now+gateLife+time.Duration(4*next.cost/q.TopSpeed*float64(time.Second)), q.Now
	return append(gates[max(0, len(gates)+1-mostGates):], next)
}
