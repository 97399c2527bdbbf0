package movers

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/base/seconds"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// gaugeOf returns the factor by which a spheroid must be scaled to reach p.
func gaugeOf(s geom.Spheroid, p r3.Vec) float64 {
	along := r3.Dot(s.Axis, p)
	return math.Sqrt(along*along/(s.Along*s.Along) + max(0, r3.Norm2(p)-along*along)/(s.Across*s.Across))
}

func TestAnErrorLiesOnTheEllipsoidOfItsGauge(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, s := range shapes {
		for range 50 {
			h, miss := random.Float64(), r3.Vec{X: random.NormFloat64(), Y: random.NormFloat64()}
			m := geom.Motion{Velocity: r3.Vec{X: 1}}
			m.Along, m.Across, m.Behind = s.grow(settled, s.gauge(settled.After(h), h, miss.X, miss.Y*miss.Y))
			middle, spread := geom.Obstacle{Motion: &m}.At(seconds.Duration(h))
			if got := gaugeOf(spread, r3.Sub(r3.Add(r3.Vec{X: h}, miss), middle.Center)); !(math.Abs(got-1) < 1e-5) {
				t.Fatalf("%+v: the error %v after %.2f s has the gauge %g", s, miss, h, got)
			}
		}
	}
}

func TestWindowKeepsTheLatestValuesInOrder(t *testing.T) {
	var w window
	var all []float64
	random := rand.New(rand.NewPCG(3, 4))
	for range 5 * scoreMemory / 2 {
		all = append(all, float64(random.IntN(300)))
		w.add(all[len(all)-1])
	}
	latest := slices.Sorted(slices.Values(all[len(all)-scoreMemory:]))
	if !slices.Equal(w.sorted, latest) || w.holding(0.9, 1e6) != latest[scoreMemory*9/10] {
		t.Errorf("nine in ten are under %g, want %g", w.holding(0.9, 1e6), latest[scoreMemory*9/10])
	}
}

func TestEllipsoidTrailsAThingThatTurnsAbruptly(t *testing.T) {
	const things, speed = 20, 1.5
	random, k := rand.New(rand.NewPCG(5, 6)), new(Markers)
	var at [things]r3.Vec
	var heading [things]float64
	now := time.Duration(0)
	for ; now < time.Minute; now += tick {
		for i := range things {
			if random.IntN(20) == 0 {
				heading[i] = 2 * math.Pi * random.Float64()
			}
			sin, cos := math.Sincos(heading[i])
			at[i] = r3.Add(at[i], r3.Vec{X: 0.1 * speed * cos, Y: 0.1 * speed * sin})
			k.Sight(fmt.Sprint(i), now, geom.Obstacle{Center: at[i]})
		}
	}
	m := k.Motion("0", now)
	// It is never ahead of its steady course, and can be twice its way behind.
	if ahead, behind := m.Along.After(1)-m.Behind.After(1), m.Along.After(1)+m.Behind.After(1); ahead > behind/2 || behind < speed/2 {
		t.Errorf("after a second the ellipsoid reaches %.2f m ahead of the course, and %.2f m behind", ahead, behind)
	}
	if held, checked := k.Tally().Held, k.Tally().Checked; math.Abs(float64(held)/float64(checked)-0.9) > 0.03 {
		t.Errorf("%d of %d predictions held", held, checked)
	}
}
