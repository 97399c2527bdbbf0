package sim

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
)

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
}

// solve does a replan, and returns its processor time too.
func (e *Effort) solve(solver *controller.Solver, request *controller.Request) (*controller.Result, time.Duration) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	began := cputime.Thread()
	result := solver.Solve(request)
	took := cputime.Thread() - began
	e.Replans++
	e.Replanning, e.LongestReplan = e.Replanning+took.Seconds(), max(e.LongestReplan, took.Seconds())
	return result, took
}

// note takes the controller's status, which has held for a span.
func (e *Effort) note(c *controller.Controller, s controller.Status, span time.Duration) {
	e.Plans, e.Certified, e.Windows, e.Covered = s.Plans, s.Certified, s.Windows, s.Covered
	if share, count := c.MoverCoverage(); count > 0 {
		e.Predictions, e.PredictionsHeld = count, share*float64(count)
	}
	if s.Reason != "" && s.HasGoal {
		e.Reasons[s.Reason] += span.Seconds()
		e.LastReason = s.Detail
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

// Holdups lists the reasons with their times, the longest first.
func (e Effort) Holdups() string {
	var words []string
	longer := func(a, b controller.Reason) int {
		return cmp.Or(cmp.Compare(e.Reasons[b], e.Reasons[a]), cmp.Compare(a, b))
	}
	for _, reason := range slices.SortedFunc(maps.Keys(e.Reasons), longer) {
		words = append(words, fmt.Sprintf("%s %.1f s", reason, e.Reasons[reason]))
	}
	return strings.Join(words, ", ")
}
