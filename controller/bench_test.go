package controller_test

import (
	"math"
	"testing"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/sim"
)

// BenchmarkCommandPath times a state and a tick with the laser's memory nearly
// full, and a scan at every sixth. Solves are left out: no command waits on one.
func BenchmarkCommandPath(b *testing.B) {
	r := newRig(b, sim.TurtleBot3, nil, nil)
	r.goTo(0.5, 0)
	scan := controller.Scan{AngleIncrement: 2 * math.Pi / 1800, RangeMin: 0.1, RangeMax: 5, Ranges: make([]float32, 1800)}
	for i := range scan.Ranges {
		scan.Ranges[i] = 2 + float32(i%7)/4
	}
	var solver controller.Solver
	b.ReportAllocs()
	for i, now := 0, r.now(); b.Loop(); i, now = i+1, now+time.Second/30 {
		must(b, r.ObserveState(now, 0, []float64{0, 0, 0}))
		if i%6 == 0 {
			must(b, r.ObserveScan(now, scan))
		}
		if _, request := r.Tick(now); request != nil {
			b.StopTimer()
			r.Deliver(now, solver.Solve(request))
			b.StartTimer()
		}
	}
}
