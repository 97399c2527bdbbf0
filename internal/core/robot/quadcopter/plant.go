package quadcopter

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/estimator"
	"github.com/nrto-go/nrto/internal/core/mpc"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/model"
	"github.com/nrto-go/nrto/planner"
)

// gainUnit is the size of disturbance at which feedback costs planner.gain_cost, as a share of the limits.
const gainUnit = 0.1

// plant is the vehicle under its loop, with the paper's set. Its state x is a forecast over lead steps.
type plant struct {
	*quadcopter
	set         *estimator.Set
	x, previous []float64
	lead        int
	// speedTau and tiltTau are those of their own tubes, or 0.
	speedTau, tiltTau float64
}

func (p *plant) Model() model.Model             { return p.loop }
func (p *plant) Start() (x, previous []float64) { return p.x, p.previous }
func (p *plant) NewSweep() mpc.Sweep            { return &sweep{vehicle: p.quadcopter} }

func (*plant) Layout() mpc.Layout {
	return mpc.Layout{Linear: [3]int{atVelocity, atVelocity + 1, atVelocity + 2}}
}

func (p *plant) After(u []float64) mpc.Plant {
	next := *p
	next.x, next.previous, next.lead = make([]float64, p.NX), u, p.lead+1
	p.Advance(next.x, p.x, u)
	return &next
}

func (p *plant) Advance(next, x, u []float64) {
	p.loop.Step(next, x, u, p.Settings.Dt)
	p.AddTurned(next, p.set.Mean, 1, x[atYaw])
}

// tau is that of a plan, which meets the residuals of its lead as well as those of its steps.
func (p *plant) tau(steps int) float64 {
	scale := p.Settings.Disturbance.Scale
	return p.set.Tau * scale * scale * max(1, float64(max(steps, p.Settings.Horizon)+p.lead)/float64(p.set.Horizon))
}

// lateError returns how far the vehicle may be off the state that was predicted across the delay, beyond the tube.
// The disturbances within the delay draw on the same τ: a half-width w, never under one step's w₁, grows to
// √(w² + w₁²·delay/dt) at most.
func (p *plant) lateError(tau float64) float64 {
	// The largest absolute row sum bounds the largest eigenvalue.
	variance := mat.Norm(p.set.Covariance.SliceSym(0, atVelocity), math.Inf(1))
	return math.Sqrt(tau*variance) * (math.Sqrt(1+p.set.Delay/p.Settings.Dt) - 1)
}

func (p *plant) Pose(problem *planner.Problem, _ *mpc.Drive) {
	costs, steps := &p.Settings.Planner, float64(problem.Horizon)
	initial := new(mat.SymDense)
	initial.ScaleSym(float64(p.lead), p.set.Covariance)
	problem.Disturbance = planner.Disturbance{Tau: p.tau(problem.Horizon), Initial: initial, Step: p.set.Covariance, Mean: p.set.Mean, BodyFrame: true}
	// A larger change would saturate the torques, which the model does not know of.
	change := p.loop.topChange()
	problem.Rate = planner.Rate{Max: []float64{change, change, change, topYawRate / 2}, Previous: p.previous}
	if !p.hasMargins() {
		p.poseLimits(problem)
	}

	control, gain := mat.NewDiagDense(p.NU, nil), mat.NewDiagDense(p.NU, nil)
	for i, top := range []float64{p.TopSpeed, p.TopSpeed, p.TopSpeed, topYawRate} {
		control.SetDiag(i, costs.ControlCost/(top*top)/steps)
		gain.SetDiag(i, math.Sqrt(costs.GainCost/steps)*gainUnit/top)
	}
	problem.Cost.Control, problem.Cost.Gain = control, gain
}

// Pursue steers the resting point, which answers a setpoint at once.
func (p *plant) Pursue(x []float64, target mpc.Target, d *mpc.Drive) mpc.Velocity {
	left := max(target.Left, geom.Norm(target.To))
	speed := min(target.Speed, 0.8*p.positionGain()*left, math.Sqrt(d.Acceleration*left))
	return mpc.Velocity{Linear: r3.Scale(speed, geom.Direction(target.To)), Turn: p.turnToward(x, target.Heading)}
}

func (p *plant) Steer(u, x, previous []float64, want mpc.Velocity, d *mpc.Drive) {
	// The velocity loop asks for an acceleration in proportion to this difference.
	now := p.loop.steered(x).velocity
	p.fly(u, x, p.set.Mean, r3.Add(now, geom.Shorten(r3.Sub(want.Linear, now), d.Acceleration*d.Settle)), want.Turn)
	p.limitChange(u, previous, min(4*d.Acceleration*p.Settings.Dt, p.loop.topChange()/2))
}

// limitChange keeps a setpoint's velocity within a distance of the previous one's, and its yaw rate near that.
func (*plant) limitChange(u, previous []float64, most float64) {
	u[3] = geom.Clamp(u[3], previous[3]-topYawRate/4, previous[3]+topYawRate/4)
	geom.Put(u, r3.Add(geom.Vec(previous), geom.Shorten(r3.Sub(geom.Vec(u), geom.Vec(previous)), most)))
}

func (p *plant) Asked(u, x []float64) mpc.Velocity {
	steered := p.loop.steered(x)
	drift, yawDrift := p.loop.trim(p.set.Mean, steered.velocity, steered.yaw)
	return mpc.Velocity{Linear: r3.Add(geom.Vec(u), drift), Turn: u[3] + yawDrift}
}

func (p *plant) Brake(u, x []float64) { p.fly(u, x, p.set.Mean, p.attainable(x, r3.Vec{}), 0) }
