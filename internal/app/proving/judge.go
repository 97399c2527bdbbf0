package proving

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/app/experiment"
	"github.com/nrto-go/nrto/internal/sim"
)

// What came of a run.
const (
	Arrived = "arrived"
	Contact = "contact"
	// Struck is a contact with a person toward whom the robot was not moving.
	Struck = "struck"
	// Astray is a run in which the controller was done with the goal, and the robot was not there.
	Astray   = "astray"
	TimedOut = "timeout"
)

// Result is one run. Times are in seconds.
type Result struct {
	Site    string   `json:"site"`
	Seed    uint64   `json:"seed"`
	Traits  []string `json:"traits"`
	Outcome string   `json:"outcome"`
	// Cause is empty for a run that arrived.
	Cause string `json:"cause,omitempty"`
	// Time is when the run ended, and Bound the least in which it could have arrived.
	Time         float64    `json:"time"`
	Bound        float64    `json:"bound"`
	MinClearance cli.Number `json:"min_clearance"`
	// Jerk is the root mean square of that of the true path, in m/s³. Chatter is how far the commands
	// move in a second, as a mean share of their ranges.
	Jerk    cli.Number `json:"jerk"`
	Chatter cli.Number `json:"chatter"`
	sim.Effort
}

// Title says what came of the run.
func (r Result) Title() string {
	return fmt.Sprintf("%s-%d: %s at %.1f s, with a bound of %.1f s", r.Site, r.Seed, r.Outcome, r.Time, r.Bound)
}

// Run drives the trial as `nrto simulate` does.
func (t *Trial) Run(observers ...sim.Observer) (Result, error) {
	result := t.blank
	settings, err := t.Scenario.Settings(nil)
	if err != nil {
		return result, err
	}
	meter := smoothness{low: settings.Limits.Min, high: settings.Limits.Max}
	watch := sim.Observer{Tick: func(now time.Duration, r *sim.Robot, _ *controller.Controller, command controller.Command) bool {
		meter.add(now.Seconds(), r.Truth().Position, command.U)
		return true
	}}
	run, err := sim.Run(t.Scenario, settings, 1, append(observers, watch)...)
	if err != nil {
		return result, err
	}
	result.Time, result.MinClearance, result.Cause, result.Effort = run.Time, cli.Number(run.MinClearance), experiment.Cause(run), run.Effort
	result.Jerk, result.Chatter = cli.Number(meter.jerk()), cli.Number(meter.variation/meter.time)
	switch {
	case run.Reached:
		result.Outcome, result.Cause = Arrived, ""
	case len(run.Touches) > 0 && run.Touches[0].Closing <= sim.TowardSpeed:
		result.Outcome = Struck
	case run.Contact:
		result.Outcome = Contact
	case run.Status.Phase == controller.Arrived || run.Status.Phase == controller.Idle:
		result.Outcome = Astray
	default:
		result.Outcome = TimedOut
	}
	return result, nil
}

// jerkStep is the seconds between the positions whose third differences give the jerk.
const jerkStep = 0.2

// smoothness measures a run's true path, and its commands between their limits low and high.
type smoothness struct {
	low, high       []float64
	time, variation float64
	position        [3]float64
	command         []float64
	path            [][3]float64 // at each multiple of jerkStep
}

func (s *smoothness) add(now float64, position [3]float64, command []float64) {
	for i := range min(len(command), len(s.command)) {
		s.variation += math.Abs(command[i]-s.command[i]) / (s.high[i] - s.low[i]) / float64(len(command))
	}
	for due := jerkStep * float64(len(s.path)+1); due <= now; due += jerkStep {
		var p [3]float64
		for i := range p {
			p[i] = position[i] + (s.position[i]-position[i])*(now-due)/(now-s.time)
		}
		s.path = append(s.path, p)
	}
	s.time, s.position, s.command = now, position, append(s.command[:0], command...)
}

func (s *smoothness) jerk() float64 {
	var squares float64
	for k := 3; k < len(s.path); k++ {
		for i := range s.position {
			difference := s.path[k][i] - 3*s.path[k-1][i] + 3*s.path[k-2][i] - s.path[k-3][i]
			squares += difference * difference
		}
	}
	return math.Sqrt(squares/float64(len(s.path)-3)) / (jerkStep * jerkStep * jerkStep)
}

// Summary is what came of a group of runs.
type Summary struct {
	Name     string `json:"name"`
	Runs     int    `json:"runs"`
	Arrived  int    `json:"arrived"`
	Contacts int    `json:"contacts"`
	Struck   int    `json:"struck"`
	Astray   int    `json:"astray"`
	TimedOut int    `json:"timeouts"`
	// These are medians over the runs that arrived.
	TimeOverBound cli.Number `json:"time_over_bound"`
	Jerk          cli.Number `json:"jerk"`
	Chatter       cli.Number `json:"chatter"`
}

// Summarize sums up the results of each name, which is that of a site or a trait. It leaves out names that have none.
func Summarize(results []Result, names ...string) (summaries []Summary) {
	for _, name := range names {
		s := Summary{Name: name}
		counts := map[string]*int{Arrived: &s.Arrived, Contact: &s.Contacts, Struck: &s.Struck, Astray: &s.Astray, TimedOut: &s.TimedOut}
		var times, jerks, chatters []float64
		for _, r := range results {
			if r.Site != name && !slices.Contains(r.Traits, name) {
				continue
			}
			s.Runs++
			*counts[r.Outcome]++
			if r.Outcome == Arrived {
				times, jerks, chatters = append(times, r.Time/r.Bound), append(jerks, float64(r.Jerk)), append(chatters, float64(r.Chatter))
			}
		}
		s.TimeOverBound, s.Jerk, s.Chatter = experiment.Quantile(0.5, times), experiment.Quantile(0.5, jerks), experiment.Quantile(0.5, chatters)
		if s.Runs > 0 {
			summaries = append(summaries, s)
		}
	}
	return summaries
}
