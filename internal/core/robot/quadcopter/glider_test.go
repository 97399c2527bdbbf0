package quadcopter

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/mpc"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/state"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// hovering returns the plant of a vehicle in moving air.
func hovering(t *testing.T, commandType string) *plant {
	t.Helper()
	s, err := settings.NewSettings(map[string]any{"model": "quadcopter", "command.type": commandType, "limits.speed": 5, "limits.tilt": 0.8})
	if err != nil {
		t.Fatal(err)
	}
	l, err := New(s).NewLearner(new(state.Clock), nil)
	if err != nil {
		t.Fatal(err)
	}
	p := l.Plant(nil, &vehicle.Step{Z: make([]float64, l.Robot().Describe().NX)}, make([]float64, quadInputs)).(*plant)
	switch breeze := (air{push: r3.Vec{X: 0.5, Y: -0.3}, drag: 0.3}); m := p.loop.(type) {
	case *thruster:
		m.air = breeze
	case *autopilot:
		m.air = breeze
	}
	return p
}

// The next command is bounded about the last, so one that is read back too large would keep a manoeuvre going.
func TestAGliderReadsItsCommandBackAndMovesAsThePlantDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, commandType := range []string{"wrench", settings.PX4} {
		p := hovering(t, commandType)
		d, dt := p.Drive(mpc.Forward), p.Settings.Dt
		x, previous := slices.Clone(p.x), make([]float64, quadInputs)
		for range 40 {
			d.Air.Keep(previous, x, r3.Vec{}, 0)
			p.Advance(x, slices.Clone(x), previous)
		}
		var command, aim r3.Vec
		for step := range 300 {
			if step%25 == 0 {
				aim = geom.Shorten(r3.Sub(r3.Vec{X: 9 * random.NormFloat64(), Y: 9 * random.NormFloat64()}, r3.Scale(4, geom.Vec(x[atVelocity:]))), 0.7*d.Acceleration)
			}
			command = r3.Add(command, geom.Shorten(r3.Sub(aim, command), d.Air.Jerk*dt/3))
			y, u := d.Air.StateOf(x, previous), make([]float64, quadInputs)
			expected := make([]float64, len(y))
			d.Air.Step(expected, y, command)
			d.Air.Setpoint(u, x, previous, command, 0)
			p.Advance(x, slices.Clone(x), u)
			y, previous = d.Air.StateOf(x, u), u
			if got := geom.Vec(y[len(y)-3:]); geom.Distance(got, command) > d.Air.Jerk*dt/10 {
				t.Fatalf("%s, step %d: the command %.2f is read back as %.2f", commandType, step, command, got)
			}
			if miss := geom.Distance(geom.Vec(y[atVelocity:]), geom.Vec(expected[atVelocity:])); miss > 0.02 {
				t.Fatalf("%s, step %d: the velocity is %.3f m/s off the glider's", commandType, step, miss)
			}
		}
	}
}
