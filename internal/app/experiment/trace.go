package experiment

import (
	"math"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/plot"
	"github.com/nrto-go/nrto/internal/core/mpc"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/route"
	"github.com/nrto-go/nrto/internal/sim"
)

// Trace collects what the picture of one run shows.
type Trace struct {
	scenario   *sim.Scenario
	controller *controller.Controller // nil if it is in another process
	tolerance  float64
	// The run is sampled at most maxSamples times, ever more sparsely.
	stride, ticks int
	samples       []sample
	tube          []plot.Ellipsoid
	plans         []plot.Path
	route         *route.Path
	area          []float64
	nextTube      time.Duration
	command       [2]float64
	// foreseen is what the controller expected of moving things when the clearance was least.
	least     float64
	foreseen  []plot.Path
	commanded bool
}

// Moment is a robot as it really is at one time.
type Moment struct {
	// Position is in the world, and Reported is what the odometry makes of it.
	Position, Reported                        [3]float64
	Time, Heading, Speed, TurnRate, Clearance float64
}

type sample struct {
	Moment
	command [2]float64
}

const (
	maxSamples  = 4000
	maxTube     = 1000
	maxOutlines = 200
)

// NewTrace returns an empty Trace, for a goal with that tolerance in m.
func NewTrace(tolerance float64) *Trace {
	return &Trace{tolerance: tolerance, stride: 1, least: math.Inf(1)}
}

// Observer returns the observer that fills t in.
func (t *Trace) Observer() sim.Observer {
	return sim.Observer{
		Begin: func(_ *sim.Robot, c *controller.Controller) error {
			t.Limit(c.Settings())
			t.controller = c
			return nil
		},
		Plan: func(_ time.Duration, r *controller.Result) {
			if course := mpc.OutcomeOf(r).Course; course != nil {
				t.route = course.Path
			}
		},
		Tick: t.tick,
	}
}

// Limit has the picture show limits.area, if the settings have one.
func (t *Trace) Limit(given controller.Settings) { t.area = settings.Area(&given) }

// Command notes the latest that a wheeled robot was sent.
func (t *Trace) Command(speed, turnRate float64) {
	t.command, t.commanded = [2]float64{speed, turnRate}, true
}

// keepRoute keeps the latest route, unless it has been kept.
func (t *Trace) keepRoute() {
	const points = 200
	if t.route == nil {
		return
	}
	path := plot.Path{Label: "their routes", Color: plot.Faded(plot.Green, 0.6), Width: 0.7, Dashed: true, Backdrop: true}
	for i := range points + 1 {
		p := t.route.At(t.route.Length() * float64(i) / points)
		path.Points = append(path.Points, []float64{p.X, p.Y, p.Z})
	}
	t.plans, t.route = append(t.plans, path), nil
}

func (t *Trace) tick(now time.Duration, r *sim.Robot, c *controller.Controller, command controller.Command) bool {
	if p := c.Policy(); p != nil && now >= t.nextTube {
		tube := make([]plot.Ellipsoid, len(p.Tube))
		for k, shape := range p.Tube {
			tube[k] = plot.Ellipsoid{Center: p.XBar[k], Shape: shape}
		}
		t.AddTube(now, p.Dt*time.Duration(len(p.UBar)), tube)
	}
	if len(command.U) == len(t.command) {
		t.Command(command.U[0], command.U[1])
	}
	if clearance := r.Clearance(); clearance < t.least && t.least >= 0 {
		t.least, t.foreseen = clearance, forecasts(now, c.Movers())
	}
	t.Sample(now, r)
	return true
}

// AddTube keeps the tube of a plan that lasts for span, unless the last one kept still lasts.
func (t *Trace) AddTube(now, span time.Duration, tube []plot.Ellipsoid) {
	if now < t.nextTube || len(t.tube) >= maxTube {
		return
	}
	t.keepRoute()
	nominal := plot.Path{Color: plot.Sky, Width: 0.8}
	for _, e := range tube {
		nominal.Points = append(nominal.Points, e.Center)
	}
	t.tube, t.plans, t.nextTube = append(t.tube, tube...), append(t.plans, nominal), now+span
}

// Sample notes where the robot is. Figure needs at least one.
func (t *Trace) Sample(now time.Duration, r *sim.Robot) {
	truth := r.Truth()
	speed := truth.Linear[0]
	if r.Scenario().Robot == sim.Quadcopter {
		speed = geom.Norm(geom.Vec(truth.Linear[:]))
	}
	t.Add(r.Scenario(), Moment{truth.Position, r.InOdometry(truth.Position), now.Seconds(), sim.Heading(truth), speed, truth.Angular[2], r.Clearance()})
}

// Add is Sample for a robot that something else simulates.
func (t *Trace) Add(s *sim.Scenario, m Moment) {
	t.scenario = s
	if t.ticks++; t.ticks%t.stride != 0 {
		return
	}
	t.samples = append(t.samples, sample{m, t.command})
	if len(t.samples) == maxSamples {
		for i := range maxSamples / 2 {
			t.samples[i] = t.samples[2*i+1]
		}
		t.samples, t.stride = t.samples[:maxSamples/2], 2*t.stride
	}
}
