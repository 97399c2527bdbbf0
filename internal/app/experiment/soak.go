package experiment

import (
	"runtime"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/sim"
)

const (
	soakSamples = 16
	// heapSlack is the growth, in bytes, that still counts as flat. Workspaces
	// grow to the largest problem met so far.
	heapSlack = 256 << 10
)

// Soak is the use of memory over a long run.
type Soak struct {
	Samples []Usage `json:"samples"`
	// Legs counts the goals reached.
	Legs int `json:"legs"`
	// Flat says that the run lasted, and that its second half took no more
	// goroutines than its first, and no more heap to within heapSlack.
	Flat bool `json:"flat"`
}

// Usage is the live heap after a collection, and the goroutines, of the whole process.
type Usage struct {
	Time       float64 `json:"time"`
	HeapBytes  uint64  `json:"heap_bytes"`
	Goroutines int     `json:"goroutines"`
}

// Soak drives the campaign's first robot back and forth for a simulated
// duration. The run counts as having arrived if it lasts. Nothing else may run
// in the process meanwhile.
func (c Campaign) Soak(duration time.Duration) (Run, Soak, error) {
	scenario := *c.Scenario
	scenario.Legs = 1e6
	soak := Soak{Samples: make([]Usage, 0, soakSamples), Legs: -1}
	outcome, err := sim.Run(&scenario, c.Settings, c.Seed, sim.Observer{
		Goal: func(time.Duration, controller.Goal) { soak.Legs++ },
		Tick: func(now time.Duration, _ *sim.Robot, _ *controller.Controller, _ controller.Command) bool {
			if now >= duration/soakSamples*time.Duration(len(soak.Samples)+1) {
				runtime.GC()
				var memory runtime.MemStats
				runtime.ReadMemStats(&memory)
				soak.Samples = append(soak.Samples, Usage{now.Seconds(), memory.HeapAlloc, runtime.NumGoroutine()})
			}
			return len(soak.Samples) < soakSamples
		},
	})
	soak.Legs = max(soak.Legs, 0)
	soak.Flat = flat(soak.Samples)
	outcome.Reached = len(soak.Samples) == soakSamples && !outcome.Contact
	return Run{Outcome: outcome, Tallies: []Tally{{outcome.Status.Windows, outcome.Status.Covered}}}, soak, err
}

func flat(samples []Usage) bool {
	var peaks [2]Usage
	for i, s := range samples {
		peak := &peaks[i*2/soakSamples]
		peak.HeapBytes, peak.Goroutines = max(peak.HeapBytes, s.HeapBytes), max(peak.Goroutines, s.Goroutines)
	}
	return len(samples) == soakSamples &&
		peaks[1].HeapBytes <= peaks[0].HeapBytes+heapSlack && peaks[1].Goroutines <= peaks[0].Goroutines
}
