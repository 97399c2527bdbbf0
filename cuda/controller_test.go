package cuda

import (
	"math"
	"testing"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/cuda/internal/standin"
	"github.com/nrto-go/nrto/internal/core/mpc"
	"github.com/nrto-go/nrto/internal/numeric/stagewise"
	"github.com/nrto-go/nrto/internal/sim"
	"github.com/nrto-go/nrto/planner"
)

// replans repeats some of a closed-loop run's replans on a device and on the CPU, and counts how they compare.
type replans struct {
	device, cpu controller.Solver
	// onDevice counts those with an inner solve there. The next three count among those.
	onDevice, outlined, moving, following int
	differing                             int
	worst                                 float64
}

func (r *replans) repeat(t *testing.T, job *mpc.Job) {
	t.Helper()
	got, want := r.device.Solve(mpc.NewRequest(*job)), r.cpu.Solve(mpc.NewRequest(*job))
	if got.Plan == nil || want.Plan == nil {
		if got.Plan != want.Plan {
			r.differing++
		}
		return
	}
	if got.Plan.Backend != "cuda" {
		return
	}
	r.onDevice++
	if _, ok := stagewise.As[stagewise.Spreader](got.Problem.Model); ok {
		r.following++
	}
	if job.Plant.Describe().Settings.Wheeled.Footprint != "" {
		r.outlined++
	}
	if job.World != nil && len(job.World.Moving()) > 0 {
		r.moving++
	}
	off := math.Abs(got.Plan.Cost-want.Plan.Cost) / max(math.Abs(want.Plan.Cost), 1)
	if got.Plan.Status != want.Plan.Status || want.Plan.Status == planner.Certified && !(off <= 0.005) {
		t.Logf("%v at %g, and on the CPU %v at %g", got.Plan.Status, got.Plan.Cost, want.Plan.Status, want.Plan.Cost)
		r.differing++
	} else if want.Plan.Status == planner.Certified {
		r.worst = max(r.worst, off)
	}
}

func TestTheControllersReplansAgreeWithTheCPUs(t *testing.T) {
	diamond := map[string]float64{"people": 1, "clutter": 1, "doorway": 0.2}
	for name, gap := range map[string]int{"people": 6, "clutter": 12, "doorway": 6, "forest": 1} {
		t.Run(name, func(t *testing.T) {
			library, _ := standin.Driver(t)
			d, warned := open(t, library, endless)
			shadow := &shadowed{Backend: d}
			r := replans{device: controller.Solver{Backend: shadow}}
			scenario, err := sim.LoadScenario("../examples/scenarios/" + name + ".yaml")
			if err != nil {
				t.Fatal(err)
			}
			// A stop needs the optimiser only when it is cramped, or would pass a limit.
			cramped := map[string]any{"disturbance.calibration": "set"}
			if name != "forest" {
				cramped = map[string]any{"limits.diamond": []float64{0.2, diamond[name]}}
			}
			settings, err := scenario.Settings(cramped)
			if err != nil {
				t.Fatal(err)
			}
			// Many replans have no active constraint and so no inner solve. After one of those the next is tried.
			skip := 0
			_, err = sim.Run(scenario, settings, 1, sim.Observer{Plan: func(_ time.Duration, result *controller.Result, _ time.Duration) {
				if skip--; skip < 0 {
					before := r.onDevice
					if r.repeat(t, mpc.OutcomeOf(result).Job); r.onDevice > before {
						skip = gap
					}
				}
			}})
			if err != nil {
				t.Fatal(err)
			}
			solves, astray := shadow.solves.Load(), shadow.astray.Load()
			t.Logf("%d replans on the device, of which %d differ and the rest agree to %.1e; %d of %d inner solves left the CPU's steps",
				r.onDevice, r.differing, r.worst, astray, solves)
			// The device's work is counted otherwise, so a replan that uses up its budget may end elsewhere.
			if r.onDevice < 4 || r.differing > r.onDevice/5 || astray > solves/10 || warned.String() != "" {
				t.Errorf("they do not agree; warnings %q", warned)
			}
			if name == "people" && min(r.outlined, r.moving, r.following) == 0 {
				t.Errorf("%d had an outline, %d moving obstacles and %d a set that follows the plan", r.outlined, r.moving, r.following)
			}
		})
	}
}
