package experiment

import (
	"math"
	"time"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/plot"
	"github.com/nrto-go/nrto/internal/core/mpc"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
	"github.com/nrto-go/nrto/internal/numeric/route"
	"github.com/nrto-go/nrto/internal/sim"
)

// Trace collects what the picture of one run shows.
type Trace struct {
	scenario   *sim.Scenario
	controller *controller.Controller // nil if it is in another process
	tolerance  float64
	// odometry is where the frame of the reported pose now is in the world. All that the controller says is placed by it.
	odometry rigid.Pose
	// The run is sampled at most maxSamples times, ever more sparsely.
	stride, ticks int
	samples       []sample
	tube          []plot.Ellipsoid
	plans         []plot.Path
	route         []plot.Path // the latest, unless it has been kept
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
	return &Trace{tolerance: tolerance, odometry: rigid.Identity, stride: 1, least: math.Inf(1)}
}

// Observer returns the observer that fills t in.
func (t *Trace) Observer() sim.Observer {
	return sim.Observer{
		Begin: func(_ *sim.Robot, c *controller.Controller) error {
			t.Limit(c.Settings())
			t.controller = c
			return nil
		},
		Plan: func(_ time.Duration, r *controller.Result, _ time.Duration) {
			if course := mpc.OutcomeOf(r).Course; course != nil && course.Path != nil {
				t.noteRoute(course.Path)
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

// noteRoute takes one in the frame in which the controller plans.
func (t *Trace) noteRoute(r *route.Path) {
	const points = 200
	path := plot.Path{Label: "their routes", Color: plot.Faded(plot.Green, 0.6), Width: 0.7, Dashed: true, Backdrop: true}
	back := t.controller.Correction().Inverse()
	for i := range points + 1 {
		path.Add(t.placed(back.Move(r.At(r.Length() * float64(i) / points)))...)
	}
	t.route = []plot.Path{path}
}

// placed returns where a point of the odometry's frame now is in the world.
func (t *Trace) placed(p r3.Vec) []float64 {
	p = t.odometry.Apply(p)
	return []float64{p.X, p.Y, p.Z}
}

func (t *Trace) tick(now time.Duration, r *sim.Robot, c *controller.Controller, command controller.Command) bool {
	if len(command.U) == len(t.command) {
		t.Command(command.U[0], command.U[1])
	}
	t.Sample(now, r)
	if p := c.Policy(); p != nil && now >= t.nextTube {
		tube := make([]plot.Ellipsoid, len(p.Tube))
		for k, shape := range p.Tube {
			tube[k] = plot.Ellipsoid{Center: p.XBar[k], Shape: shape}
		}
		t.AddTube(now, p.Dt*time.Duration(len(p.UBar)), tube)
	}
	if clearance := r.Clearance(); clearance < t.least && t.least >= 0 {
		t.least, t.foreseen = clearance, t.forecasts(now, c.Movers())
	}
	return true
}

// AddTube keeps the tube of a plan that lasts for span, unless the last one kept still lasts. It is in the odometry's frame.
func (t *Trace) AddTube(now, span time.Duration, tube []plot.Ellipsoid) {
	if now < t.nextTube || len(t.tube) >= maxTube {
		return
	}
	nominal, turn := plot.Path{Color: plot.Sky, Width: 0.8}, r3.Rotation(t.odometry.Turn).Mat()
	for _, e := range tube {
		// Only the leading block is kept. Its third row is not drawn for a wheeled robot, and the turn leaves it apart.
		n, shape := int(math.Sqrt(float64(len(e.Shape)))), mat.NewDense(3, 3, nil)
		shape.Product(turn, mat.NewDense(n, n, e.Shape).Slice(0, 3, 0, 3), turn.T())
		centre := t.placed(geom.Vec(e.Center))
		nominal.Add(centre...)
		t.tube = append(t.tube, plot.Ellipsoid{Center: centre, Shape: shape.RawMatrix().Data})
	}
	t.plans, t.route, t.nextTube = append(append(t.plans, t.route...), nominal), nil, now+span
}

// Sample notes where the robot is. Figure needs at least one.
func (t *Trace) Sample(now time.Duration, r *sim.Robot) {
	truth := r.Truth()
	t.odometry = r.OdometryFrame()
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
