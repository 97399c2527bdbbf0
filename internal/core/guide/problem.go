package guide

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/planner"
)

// problem returns the problem of tracking the reference.
func (s *Scene) problem() *planner.Problem {
	initial := new(mat.SymDense)
	initial.ScaleSym(float64(s.Lead), s.Set.Covariance)
	p := &planner.Problem{
		Model: s.body.Planned, Horizon: len(s.Guess), Dt: s.body.Settings.Dt, Start: s.Start,
		Obstacles: s.nearObstacles(), Cost: planner.Cost{Reference: s.Reference},
		Disturbance: planner.Disturbance{Tau: s.Tau, Initial: initial, Step: s.Set.Covariance, Mean: s.Set.Mean, BodyFrame: true},
	}
	s.Robot.Constrain(p, s)
	s.constrain(p)
	return p
}

// warmStart returns the last plan, or nil if the reference has gone another
// way. From there the planner could settle in a poor local minimum, such as a
// spin, and hand it on from plan to plan.
func (s *Scene) warmStart() *planner.Plan {
	const (
		aside = 3   // strides
		turn  = 0.7 // rad
	)
	if s.Warm == nil {
		return nil
	}
	b, last := s.body, s.Warm.XBar[s.Shift:]
	for t, x := range s.Reference[:min(len(last), len(s.Reference))] {
		if geom.Distance(b.Position(x), b.Position(last[t])) > aside*2*s.halfStride() || math.Abs(x[b.Heading]-last[t][b.Heading]) > turn {
			return nil
		}
	}
	return s.Warm
}

// nearObstacles returns those that the reference comes closest to.
func (s *Scene) nearObstacles() []planner.Sphere {
	type candidate struct {
		index int
		gap   float64
	}
	var near []candidate
	horizon := len(s.Guess)
	stride := s.body.TopSpeed * s.body.Settings.Dt
	slack, middle := 2*s.Spread[horizon]+2*stride, s.body.Position(s.Reference[horizon/2])
	for i, o := range s.grown {
		if limit := o.Radius + slack + stride*float64(horizon/2+1); r3.Norm2(o.Offset(middle)) > limit*limit {
			continue
		}
		gap := math.Inf(1)
		for _, x := range s.Reference[1:] {
			gap = min(gap, o.Clearance(s.body.Position(x)))
		}
		if gap < slack {
			near = append(near, candidate{i, gap})
		}
	}
	if len(near) > firstObstacles {
		slices.SortFunc(near, func(a, b candidate) int { return cmp.Compare(a.gap, b.gap) })
		near = near[:firstObstacles]
		slices.SortFunc(near, func(a, b candidate) int { return a.index - b.index })
	}
	spheres := make([]planner.Sphere, len(near))
	for i, c := range near {
		spheres[i] = sphere(s.grown[c.index])
	}
	return spheres
}
