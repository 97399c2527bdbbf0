package wire

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

func TestOnlyManySmallCorrectionsAreJitter(t *testing.T) {
	for _, c := range []struct {
		step  float64
		count int
		want  float64
	}{{0.01, 20, 0.04}, {0.05, 20, mostJitter}, {0.01, 2, 0}, {0.3, 20, 0}, {0, 20, 0}} {
		var j jitter
		m := &mission{poses: []msgs.Pose{{}}}
		for i := range c.count + 1 {
			m.into = rigid.Euler(r3.Vec{X: c.step * float64(i%2)}, 0, 0, 0)
			j.note(m)
		}
		if got := j.bound(0); math.Abs(got-c.want) > 1e-9 {
			t.Errorf("%d corrections of %g m are a jitter of %g m, want %g", c.count, c.step, got, c.want)
		}
	}
}
