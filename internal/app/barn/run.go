package barn

import (
	"fmt"
	"math"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/sim"
)

// The benchmark's rules.
const (
	// GoalRadius is how near the robot must come, in m.
	GoalRadius = 1.0
	// The clock starts when the robot is startRadius from its start, and a run fails at TimeLimit.
	startRadius = 0.1
	TimeLimit   = 100.0
	// referenceSpeed, in m/s, turns the reference path into the best time.
	referenceSpeed = 2.0
)

// What came of a run.
const (
	Arrived  = "arrived"
	Contact  = "contact"
	TimedOut = "timeout"
)

// Result is one run. Times are in seconds, by the benchmark's clock.
type Result struct {
	World   int     `json:"world"`
	Seed    uint64  `json:"seed"`
	Outcome string  `json:"outcome"`
	Time    float64 `json:"time"`
	// Allowed is the longest time that still has the full score.
	Allowed      float64    `json:"allowed"`
	Score        float64    `json:"score"`
	MinClearance cli.Number `json:"min_clearance"`
	sim.Effort
}

// Title says what came of the run.
func (r Result) Title() string {
	return fmt.Sprintf("BARN world %d, seed %d: %s at %.1f s, score %.3f", r.World, r.Seed, r.Outcome, r.Time, r.Score)
}

// Delays says what held the robot up, and why it last stood if it did not arrive.
func (r Result) Delays() string {
	if r.Outcome != Arrived && r.LastReason != "" {
		return r.Holdups() + "; last: " + r.LastReason
	}
	return r.Holdups()
}

// FallsShort reports whether the run missed the full score.
func (r Result) FallsShort() bool { return r.Outcome != Arrived || r.Time > r.Allowed }

// score is that of a run that arrives: from 0.5 within twice the best time down to 0.125 at eight times.
func score(pathLength, taken float64) float64 {
	best := pathLength / referenceSpeed
	return best / min(max(taken, 2*best), 8*best)
}

// Referee times and scores one run by the benchmark's rules.
type Referee struct {
	World World
	// Limit is the time allowed in seconds, if that is under the benchmark's.
	Limit float64
	// Period, unless zero, has arrival and the limit looked for only at its multiples on the benchmark's clock.
	Period time.Duration

	started, taken time.Duration
	arrived        bool
}

// Watch takes the robot's true position at a time, and reports whether the run goes on. Until the
// robot has left its start, the limit counts from the time zero.
func (r *Referee) Watch(now time.Duration, x, y float64) bool {
	w := &r.World
	if r.started == 0 && math.Hypot(x-w.Start[0], y-w.Start[1]) >= startRadius {
		r.started = now
	}
	if r.taken = now - r.started; r.Period > 0 && r.taken%r.Period != 0 {
		return true
	}
	if r.taken.Seconds() >= min(r.Limit, TimeLimit) {
		return false
	}
	r.arrived = math.Hypot(x-w.Goal[0], y-w.Goal[1]) <= GoalRadius
	return !r.arrived
}

// Judge fills in the world, outcome, times and score of a run that has ended.
func (r *Referee) Judge(result *Result, contact bool) {
	result.World, result.Time, result.Allowed = r.World.ID, r.taken.Seconds(), 2*r.World.PathLength/referenceSpeed
	switch {
	case contact:
		result.Outcome = Contact
	case r.arrived:
		result.Outcome, result.Score = Arrived, score(r.World.PathLength, result.Time)
	default:
		result.Outcome = TimedOut
	}
}

// Run drives the robot of a scenario through the world, by its laser alone. The scenario's own
// task is not used, but a time limit under the benchmark's is.
func (w World) Run(robot sim.Scenario, settings controller.Settings, seed uint64, observers ...sim.Observer) (Result, error) {
	referee := Referee{World: w, Limit: robot.TimeLimit}
	robot.Scene, robot.Start, robot.Goal, robot.Heading = w.Scene, w.Start[:], w.Goal[:], w.Heading
	robot.Sensing, robot.Clutter, robot.Legs, robot.Persevere, robot.TimeLimit = sim.ByLaser, nil, 1, false, 2*min(robot.TimeLimit, TimeLimit)
	watch := sim.Observer{Tick: func(now time.Duration, r *sim.Robot, _ *controller.Controller, _ controller.Command) bool {
		at := r.Truth().Position
		return referee.Watch(now, at[0], at[1])
	}}
	// Each world has its own disturbances, and its own robot if they vary.
	stream := seed*(StaticWorlds+DynamicWorlds) + uint64(w.ID)
	outcome, err := sim.Run(&robot, settings, stream, append(observers, watch)...)
	result := Result{Seed: seed, MinClearance: cli.Number(outcome.MinClearance), Effort: outcome.Effort}
	referee.Judge(&result, outcome.MinClearance < 0)
	return result, err
}

// Summary is what came of many runs.
type Summary struct {
	Runs     int `json:"runs"`
	Arrived  int `json:"arrived"`
	Contacts int `json:"contacts"`
	// Full counts the runs with the full score.
	Full  int     `json:"full_score"`
	Score float64 `json:"score"`
	// Time is the mean over the runs that arrived.
	Time         cli.Number `json:"time"`
	MinClearance cli.Number `json:"min_clearance"`
	sim.Effort
}

// String sums the runs up in sentences, without their effort.
func (s Summary) String() string {
	return fmt.Sprintf("Score %.4f of a possible 0.5. %d of %d runs arrived, %d with the full score, in %.2f s on average; %d made contact. The least clearance was %.3f m.",
		s.Score, s.Arrived, s.Runs, s.Full, s.Time, s.Contacts, s.MinClearance)
}

// Summarize sums results up.
func Summarize(results []Result) Summary {
	s := Summary{Runs: len(results), MinClearance: cli.Number(math.Inf(1))}
	for _, r := range results {
		s.Add(r.Effort)
		s.Score, s.MinClearance = s.Score+r.Score/float64(len(results)), min(s.MinClearance, r.MinClearance)
		switch r.Outcome {
		case Contact:
			s.Contacts++
		case Arrived:
			s.Arrived, s.Time = s.Arrived+1, s.Time+cli.Number(r.Time)
			if !r.FallsShort() {
				s.Full++
			}
		}
	}
	s.Time /= cli.Number(s.Arrived)
	return s
}
