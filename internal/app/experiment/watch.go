package experiment

import (
	"cmp"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/base/cputime"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/sim"
)

// Join returns an observer that calls each of the given ones. The run ends when any says so.
func Join(observers ...sim.Observer) sim.Observer {
	return sim.Observer{
		Begin: func(r *sim.Robot, c *controller.Controller) (err error) {
			for _, o := range observers {
				if o.Begin != nil && err == nil {
					err = o.Begin(r, c)
				}
			}
			return err
		},
		Goal:    each(observers, func(o sim.Observer) func(time.Duration, controller.Goal) { return o.Goal }),
		State:   each(observers, func(o sim.Observer) func(time.Duration, controller.Observation) { return o.State }),
		Message: each(observers, func(o sim.Observer) func(time.Duration, msgs.Message) { return o.Message }),
		Plan:    each(observers, func(o sim.Observer) func(time.Duration, *controller.Result) { return o.Plan }),
		Solving: func(now time.Duration) {
			for _, o := range observers {
				if o.Solving != nil {
					o.Solving(now)
				}
			}
		},
		Tick: func(now time.Duration, r *sim.Robot, c *controller.Controller, command controller.Command) bool {
			on := true
			for _, o := range observers {
				on = (o.Tick == nil || o.Tick(now, r, c, command)) && on
			}
			return on
		},
	}
}

func each[T any](observers []sim.Observer, field func(sim.Observer) func(time.Duration, T)) func(time.Duration, T) {
	return func(now time.Duration, v T) {
		for _, o := range observers {
			if call := field(o); call != nil {
				call(now, v)
			}
		}
	}
}

// Effort is what a run's replans cost, and what held the robot up. Times are in seconds.
type Effort struct {
	Plans     int `json:"plans"`
	Certified int `json:"certified"`
	// Replans counts the requests, also those that found no route and so solved nothing.
	Replans int `json:"replans"`
	// Replanning is the processor time of all of them, and LongestReplan that of one.
	Replanning    float64 `json:"replanning"`
	LongestReplan float64 `json:"longest_replan"`
	// Windows counts the tests of the tube, and Covered those that it passed.
	Windows int `json:"windows"`
	Covered int `json:"covered"`
	// Predictions counts those of moving things that were tested, and PredictionsHeld those that held.
	Predictions     int     `json:"predictions"`
	PredictionsHeld float64 `json:"predictions_held"`
	// Reasons is for how long the status gave each, and LastReason the latest with its detail.
	Reasons    map[controller.Reason]float64 `json:"reasons"`
	LastReason string                        `json:"last_reason"`

	latest float64 // the last replan's processor time
}

// Observer returns the observer that fills e in.
func (e *Effort) Observer() sim.Observer {
	var began, ticked time.Duration
	e.Reasons = map[controller.Reason]float64{}
	return sim.Observer{
		Solving: func(time.Duration) {
			runtime.LockOSThread()
			began = cputime.Thread()
		},
		Plan: func(time.Duration, *controller.Result) {
			e.latest = (cputime.Thread() - began).Seconds()
			runtime.UnlockOSThread()
			e.Replans++
			e.Replanning, e.LongestReplan = e.Replanning+e.latest, max(e.LongestReplan, e.latest)
		},
		Tick: func(now time.Duration, _ *sim.Robot, c *controller.Controller, _ controller.Command) bool {
			s := c.Status()
			e.Plans, e.Certified, e.Windows, e.Covered = s.Plans, s.Certified, s.Windows, s.Covered
			if share, count := c.MoverCoverage(); count > 0 {
				e.Predictions, e.PredictionsHeld = count, share*float64(count)
			}
			if s.Reason != "" && s.HasGoal {
				e.Reasons[s.Reason] += (now - ticked).Seconds()
				e.LastReason = s.Detail
			}
			ticked = now
			return true
		},
	}
}

// Add adds another run's effort to e.
func (e *Effort) Add(other Effort) {
	e.Plans, e.Certified, e.Replans = e.Plans+other.Plans, e.Certified+other.Certified, e.Replans+other.Replans
	e.Windows, e.Covered = e.Windows+other.Windows, e.Covered+other.Covered
	e.Replanning, e.LongestReplan = e.Replanning+other.Replanning, max(e.LongestReplan, other.LongestReplan)
	e.Predictions, e.PredictionsHeld = e.Predictions+other.Predictions, e.PredictionsHeld+other.PredictionsHeld
	if e.Reasons == nil {
		e.Reasons = map[controller.Reason]float64{}
	}
	for reason, span := range other.Reasons {
		e.Reasons[reason] += span
	}
}

// Holdups lists the reasons with their times, the longest first.
func (e Effort) Holdups() string {
	reasons := slices.Sorted(maps.Keys(e.Reasons))
	slices.SortStableFunc(reasons, func(a, b controller.Reason) int { return cmp.Compare(e.Reasons[b], e.Reasons[a]) })
	words := make([]string, len(reasons))
	for i, reason := range reasons {
		words[i] = fmt.Sprintf("%s %.1f s", reason, e.Reasons[reason])
	}
	return strings.Join(words, ", ")
}

// String sums the effort up in sentences.
func (e Effort) String() string {
	text := fmt.Sprintf("%d of %d plans were certified. A replan took %.2f ms of processor time on average, and %.1f ms at most.",
		e.Certified, e.Plans, 1e3*e.Replanning/float64(max(e.Replans, 1)), 1e3*e.LongestReplan)
	if e.Windows > 0 {
		text += fmt.Sprintf(" Observed coverage is %.1f%%.", 100*float64(e.Covered)/float64(e.Windows))
	}
	if e.Predictions > 0 {
		text += fmt.Sprintf(" %.1f%% of the predictions of moving things held.", 100*e.PredictionsHeld/float64(e.Predictions))
	}
	if len(e.Reasons) > 0 {
		text += "\nTime by the status's reason: " + e.Holdups() + "."
	}
	return text
}
