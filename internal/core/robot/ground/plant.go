package ground

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/mpc"
	"github.com/nrto-go/nrto/internal/core/robot"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/model"
	"github.com/nrto-go/nrto/planner"
)

const (
	// gainShare of a command's price, times planner.gain_cost, is that of the most that feedback
	// can add to it. It is small because the worst disturbance seldom comes.
	gainShare = 0.1
)

// plant is a base as it has been learnt. Its set follows its own commands, so a plan slows down
// where clearance is short, and nowhere else.
type plant struct {
	*base
	fit   *learn.Fit
	shape *shape
	// state is a forecast over lead steps, whose disturbances have the variances drift.
	state    learn.State
	previous []float64
	// earlier is the setpoint before that.
	earlier learn.Values
	lead    int
	drift   [learn.MostStates]float64
}

// NewPlant returns a base that is known by a fit, and is at a state after a setpoint.
func NewPlant(r robot.Robot, f *learn.Fit, s learn.State, previous []float64) mpc.Plant {
	return newPlant(r, f, s, previous)
}

func newPlant(r robot.Robot, f *learn.Fit, s learn.State, previous []float64) *plant {
	v := r.(*base)
	return &plant{base: v, fit: f, shape: newShape(v.Outline, f), state: s, previous: previous}
}

// Model adds to what is unseen the way aside that its error of heading causes before the first step has ended. That adds to the way
// that the same error causes later, which is about the way to rest.
func (p *plant) Model() model.Model {
	f, x := p.fit, p.state.X[:]
	unseen := f.Unseen(p.state, 1+p.lead+p.tail())
	before, after := math.Abs(x[f.Rate(0)])*(f.Delay/2+float64(p.lead+1)*f.Dt), geom.Distance(p.RestingPoint(x), p.Position(x))
	unseen[learn.Aside] += unseen[learn.Around] * before * (before + 2*after)
	return &Late{f, unseen}
}

func (p *plant) Start() (x, previous []float64) {
	nx, _ := p.fit.Dims()
	return p.state.X[:nx:nx], p.previous
}

func (p *plant) After(u []float64) mpc.Plant {
	next := *p
	var scale [learn.MostStates]float64
	p.fit.Spread(scale[:], 0, p.state.X[:], u)
	for i, s := range scale[:p.NX] {
		next.drift[i] += s * s
	}
	u = slices.Clone(u)
	for i := range u {
		u[i] = p.fit.Followed(i, p.state.X[:], u[i])
	}
	if p.lead > 0 {
		copy(next.earlier[:], p.previous)
	}
	p.Advance(next.state.X[:], p.state.X[:], u)
	next.previous, next.lead = u, p.lead+1
	return &next
}

func (p *plant) Advance(next, x, u []float64) { p.fit.Step(next, x, u, p.fit.Dt) }

func (p *plant) Layout() mpc.Layout {
	l := mpc.Layout{Heading: learn.Heading}
	for i, c := range p.channels[:p.turn] {
		l.Linear[c.Axis] = p.fit.Rate(i)
	}
	return l
}

func (p *plant) NewSweep() mpc.Sweep { return &sweep{shape: p.shape} }

func (p *plant) Pose(problem *planner.Problem, d *mpc.Drive) {
	s, window, nx := &p.Settings, problem.Horizon+p.lead, len(problem.Start)
	start := p.drift
	problem.Disturbance = planner.Disturbance{Tau: p.fit.Tau(window), Initial: mat.NewDiagDense(nx, start[:nx]), Step: p.fit.Unit(), BodyFrame: true}
	p.limitCommands(problem, d)

	control, gain := mat.NewDiagDense(p.NU, nil), mat.NewDiagDense(p.NU, nil)
	for i, r := range d.Rates {
		// What a plan keeps to is in its objective, unless it is the paper's plan of least effort.
		price := r.Price / float64(problem.Horizon)
		control.SetDiag(i, price/1000)
		if s.Mode == settings.Once {
			price = s.Planner.ControlCost / (r.Top * r.Top) / float64(problem.Horizon)
			control.SetDiag(i, price)
		}
		gain.SetDiag(i, math.Sqrt(gainShare*s.Planner.GainCost*price*max(problem.Disturbance.Tau, 1)))
	}
	problem.Cost.Control, problem.Cost.Gain = control, gain
}

// limitCommands adds limits.diamond and limits.acceleration to a problem.
func (p *plant) limitCommands(problem *planner.Problem, d *mpc.Drive) {
	if arm, wheel := p.Settings.Limits.Diamond[0], p.Settings.Limits.Diamond[1]; wheel > 0 {
		for i, normal := range geom.Rows(4, p.NU) {
			normal[0], normal[p.turn] = float64(1-i/2*2), arm*float64(1-i%2*2)
			problem.ControlLimits = append(problem.ControlLimits, planner.HalfSpace{Normal: normal, Offset: wheel})
		}
	}
	if p.acceleration(0) == 0 && p.acceleration(p.turn) == 0 {
		return
	}
	problem.Rate = planner.Rate{Max: make([]float64, p.NU), Previous: p.previous}
	for i, r := range d.Rates {
		problem.Rate.Max[i] = r.Fall * problem.Dt
	}
}

// RestingPoint is straight ahead, by the way that the robot takes to brake.
func (p *plant) RestingPoint(x []float64) r3.Vec {
	r, speed := &p.fit.Response[0], x[p.fit.Rate(0)]
	_, fall := p.ramps(0)
	return r3.Add(p.Position(x), plane.Raised(r2.Scale(speed*(r.Lag+math.Abs(speed)/(2*r.Gain*fall)), plane.Unit(x[learn.Heading]))))
}

// Pursue turns on the spot toward a point that is far off the robot's heading.
func (p *plant) Pursue(x []float64, target mpc.Target, _ *mpc.Drive) (want mpc.Velocity) {
	to := plane.Unturned(plane.Flat(target.To), plane.Unit(x[learn.Heading]))
	bearing, left := math.Atan2(target.Sign*to.Y, target.Sign*to.X), target.Left
	switch {
	case target.Faces:
		bearing, left = target.Heading-x[learn.Heading], 0
	case plane.Norm(to) < target.Near:
		return want
	}
	lag := p.fit.Response[p.turn].Lag
	settle := leastSettle + lag + p.fit.Dt/2
	want.Linear.X = target.Sign * min(target.Speed, max(left, plane.Norm(to))/settle) * max(0, 1-bearing*bearing)
	want.Turn = (bearing - lag*x[p.fit.Rate(p.turn)]) / settle
	return want
}

func (p *plant) Steer(u, _, _ []float64, want mpc.Velocity, _ *mpc.Drive) {
	for i, c := range p.channels {
		u[i] = [3]float64{want.Linear.X, want.Linear.Y, want.Turn}[c.Axis] / p.fit.Response[i].Gain
	}
}

func (p *plant) Asked(u, _ []float64) (v mpc.Velocity) {
	var rates [3]float64
	for i, c := range p.channels {
		rates[c.Axis] = u[i] * p.fit.Response[i].Gain
	}
	v.Linear.X, v.Linear.Y, v.Turn = rates[learn.Along], rates[learn.Aside], rates[learn.Around]
	return v
}

// Brake returns what a command of zero comes to.
func (p *plant) Brake(u, x []float64) {
	for i := range u {
		last, most := x[p.fit.Last(i)], p.fit.Response[i].Acceleration*p.fit.Dt
		if u[i] = 0; most > 0 {
			u[i] = geom.Clamp(0, last-most, last+most)
		}
	}
}
