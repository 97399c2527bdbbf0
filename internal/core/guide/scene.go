package guide

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/route"
)

const (
	// roomShare of the full tube's width is the clearance that routes prefer,
	// up to mostTight times what they need: a shorter plan beats a long detour.
	roomShare = 1.25
	mostTight = 3
	// tightShare of the shortest plan's tube is the clearance that they need.
	tightShare = 1.15
)

// Scene is a job with what is worked out on the way to its problem.
// Clearances in it are measured from obstacles that are grown by margin.
type Scene struct {
	*Job
	body *vehicle.Body

	Tau float64
	// margin covers what the constraints, which hold at the steps, do not see.
	margin, Floor float64
	grown         []geom.Obstacle
	Field         *route.Field
	// Spread[t] is about the half-width that the tube will have at step t.
	Spread []float64
	// Tight is the least clearance at which a plan can be expected.
	Tight float64
	// Speed and Acceleration are what the tube leaves of the limits.
	Speed, Acceleration float64
	// The horizon may be from Shortest to Longest.
	Shortest, Longest int

	hazards Hazards

	Path *route.Path
	// swerve is how the follower leaves Path, and veer the angle of that at its present step.
	swerve swerve
	veer   float64
	// Reference and Guess are the follower's states and setpoints.
	Reference, Guess [][]float64
	// barred says that the follower was held back for lack of clearance, and
	// barredAtOnce that it was at its first step.
	barred, barredAtOnce bool
}

// measure sizes the tube of a horizon and grows the obstacles, reusing buffer.
func (s *Scene) measure(horizon int, buffer []geom.Obstacle) {
	config := &s.body.Settings
	// A plan meets the residuals of its lead as well as those of its horizon.
	s.Tau = s.Set.Tau * config.Disturbance.Scale * config.Disturbance.Scale *
		max(1, float64(horizon+s.Lead)/float64(s.Set.Horizon))
	s.Spread, s.Shortest, s.Longest = make([]float64, horizon+1), s.body.MinHorizon, horizon
	s.Robot.Budget(s)
	s.Tight = tightShare * s.Spread[s.body.MinHorizon]

	// The tube holds the state predicted across the delay. The robot is off that
	// by the disturbances within the delay, which draw on the same τ: a half-width
	// w, never under one step's w₁, grows to √(w² + w₁²·delay/dt) at most.
	var variance float64
	for i := range s.body.Dim {
		var row float64 // Gershgorin's bound on the largest eigenvalue
		for j := range s.body.Dim {
			row += math.Abs(s.Set.Covariance.At(i, j))
		}
		variance = max(variance, row)
	}
	s.margin = config.Obstacles.Padding + math.Sqrt(s.Tau*variance)*(math.Sqrt(1+(s.Set.Delay+s.body.Smoothing)/config.Dt)-1)
	s.Floor = s.body.Floor + s.margin
	s.hazards = Hazards{Body: s.body, Movers: s.Movers, Margin: s.margin, Start: s.Time}

	// Between two steps that both clear a circle, the chord cuts into it.
	halfStride := s.halfStride()
	s.grown = buffer[:0]
	for _, o := range s.Obstacles {
		r := o.Radius + s.margin
		o.Radius = math.Sqrt(r*r + halfStride*halfStride)
		s.grown = append(s.grown, o)
	}
}

func (s *Scene) halfStride() float64 { return s.body.TopSpeed * s.body.Settings.Dt / 2 }

// Aim returns the point of the route, at most look beyond along, that can be
// approached from p without cutting a corner too closely. During a swerve it is turned about p.
func (s *Scene) Aim(p r3.Vec, along, look float64) r3.Vec {
	if s.Speed == 0 { // a follower that waits still faces along its route
		look = max(look, s.body.TopSpeed*TrackingTime)
	}
	if s.veer != 0 {
		way := r3.Scale(look, geom.Direction(r3.Sub(s.Path.At(along+look), p)))
		return r3.Add(p, r3.Rotate(way, s.veer, r3.Vec{Z: 1}))
	}
	here := s.Field.Clearance(p)
	for range 3 {
		target := s.Path.At(along + look)
		middle := r3.Scale(0.5, r3.Add(p, target))
		if s.Field.Clearance(middle) >= min(1.1*s.Tight, here, s.Field.Clearance(target))-Allowance {
			return target
		}
		look *= 0.65
	}
	return s.Path.At(along + look)
}

// Sidestep returns target, turned about p in the plane by the least angle at
// which a first move toward it keeps its clearance. Without it a robot that has
// come too near a corner would stand facing it. A turn that would make no
// headway is not offered, so a robot before too narrow a gap does stop.
func (s *Scene) Sidestep(p, target r3.Vec) r3.Vec {
	way, need := r3.Sub(target, p), min(s.Tight/tightShare, s.Field.Clearance(p)+Allowance/4)
	for _, angle := range []float64{0, 0.25, -0.25, 0.5, -0.5, 0.75, -0.75, 1, -1} {
		sin, cos := math.Sincos(angle)
		turned := r3.Vec{X: cos*way.X - sin*way.Y, Y: sin*way.X + cos*way.Y}
		if s.Field.Clearance(r3.Add(p, geom.Shorten(turned, 2*s.halfStride()))) >= need {
			return r3.Add(p, turned)
		}
	}
	return target
}

// Allowance is the loss of clearance, in metres, that the follower leaves to the planner.
const Allowance = 0.004

// Admits reports whether the follower may move from p to q.
func (s *Scene) Admits(p, q r3.Vec) bool {
	clearance := s.Field.Clearance(q)
	if clearance >= s.Tight/tightShare-Allowance || clearance >= s.Field.Clearance(p) {
		return true
	}
	s.barred = true
	return false
}

// follow rolls the follower out for a number of steps. Its states are the
// reference that the plan tracks, and its setpoints are a first guess. It returns
// how far along the route it gets.
func (s *Scene) follow(steps int) (along float64) {
	b := s.body
	s.Reference, s.Guess = geom.Rows(steps+1, b.NX), geom.Rows(steps, b.NU)
	copy(s.Reference[0], s.Start)
	previous, cruise := s.Previous, s.Speed
	s.barred = false
	for t, u := range s.Guess {
		x := s.Reference[t]
		along = s.Path.Project(b.Position(x), along, along+3*b.TopSpeed*b.Settings.Dt+0.1, 0)
		if float64(t)*b.Settings.Dt < s.swerve.until {
			if s.veer = s.swerve.angle; s.swerve.waits {
				s.Speed = 0
			}
		}
		s.Robot.Steer(u, x, previous, along, steps-t, s)
		if s.veer, s.Speed = 0, cruise; t == 0 {
			s.barredAtOnce = s.barred
		}
		b.Advance(s.Reference[t+1], x, u, s.Set.Mean)
		previous = u
	}
	return along
}

// fittingHorizon returns the longest horizon over which the tube has room round
// the reference, and at whose end the robot can stop.
func (s *Scene) fittingHorizon() int {
	horizon := s.Shortest
	for t := horizon + 1; t < len(s.Reference) && s.Field.Clearance(s.body.Position(s.Reference[t])) >= s.Spread[t]; t++ {
		if s.canStop(s.Reference[t]) {
			horizon = t
		}
	}
	return horizon
}

// canStop reports whether the robot, undisturbed, would come to rest clear of obstacles.
func (s *Scene) canStop(x []float64) bool {
	return s.Field.Clearance(s.Robot.RestingPoint(x)) >= -Allowance
}

// isHalted reports whether the follower is barred from the start, and neither moves nor turns.
func (s *Scene) isHalted() bool {
	const idle = 0.02 // of the limits
	return s.barredAtOnce && s.Robot.IsIdle(s, idle)
}
