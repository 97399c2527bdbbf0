package mpc

import (
	"math"

	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/planner"
)

const (
	// A single plan gets onceLinearizations, and oncePatience times the time of a replan.
	onceLinearizations = 40
	oncePatience       = 5
	// onceWork bounds each of its solves, to about a third of a second.
	onceWork = 250_000
	// leisure is the time of a lengthened plan over that of its route at cruising
	// speed. The difference is left to feedback.
	leisure = 1.5
)

// planOnce plans the whole way: over the set horizon if that reaches, and
// otherwise, or if that has no plan, over a longer one.
func (s *Solver) planOnce(result *Result, k *task) (err error) {
	const turnTime = 1.5 // s
	config, length, outcome := &k.body.Settings, result.outcome.Course.Left, &result.outcome
	isCertified := func() bool { return result.Plan != nil && result.Plan.Status == planner.Certified }
	if length < k.body.TopSpeed*float64(config.Horizon)*config.Dt {
		err = s.planToGoal(result, k, config.Horizon)
	}
	longest := k.body.LongestHorizon()
	steps := int(math.Ceil((leisure*length/k.drive.Speed + turnTime) / config.Dt))
	if err == nil && !isCertified() && steps > config.Horizon && steps <= longest {
		err = s.planToGoal(result, k, steps)
	}
	switch {
	case err != nil || isCertified():
	case result.Plan == nil:
		outcome.Why = supervisor.Because(supervisor.NoPlan, "the goal is %.2f m away, beyond one plan of %d steps: use mode receding, or a nearer goal", length, longest)
	default:
		outcome.Why = noPlan(result.Plan)
		outcome.Why.Detail += "; use mode receding, or start from a fitted set with disturbance.file"
		err = s.retreat(result, k)
	}
	return err
}

// planToGoal plans into the largest box within the goal's tolerance. If the
// tube cannot be made to fit that, it settles for a wider box.
func (s *Solver) planToGoal(result *Result, k *task, horizon int) error {
	tolerance := k.body.Settings.Goal.Tolerance
	// Failures are slow, so the widest box goes first: without a plan for it there is none.
	for i, widening := range []float64{4, 1, 1.6, 2.5} {
		r := s.newRace(k, horizon, 0)
		r.try(r.ocp.reachBox(widening * tolerance))
		a, err := r.finish()
		if err != nil {
			return err
		}
		if i > 0 && !a.isCertified() {
			continue
		}
		result.Plan, result.Problem, result.outcome.Why, result.outcome.Heading = a.plan, a.problem, supervisor.Cause{}, k.Heading
		if widening > 1 {
			result.outcome.Why = supervisor.Because(supervisor.GoalUncertain, "the plan is certain to end only within %.2f m of the goal; "+
				"start from a fitted set with disturbance.file", widening*tolerance)
		}
		if i > 0 || !a.isCertified() {
			break
		}
	}
	return nil
}

// reachBox makes it the objective to end, with the least effort, in the largest box within a distance of the goal,
// and pulls the end to its middle. It returns a first guess: the slowest pursuit that gets there.
func (o *ocp) reachBox(distance float64) (guess [][]float64) {
	b, p := o.body, o.problem
	share := geom.Clamp(1.1*o.route.Length()/(float64(o.steps)*p.Dt*o.drive.Speed), 0.2, 1)
	for ; ; share = min(1, 1.1*share) {
		guess = o.guess(o.sliding(o.pursuit(share)))
		p.Cost.Reference = o.states(guess)
		if share == 1 || geom.Distance(b.Position(p.Cost.Reference[o.steps]), o.Goal) < b.Settings.Goal.Tolerance/3 {
			break
		}
	}
	o.objective = nil
	if b.Drifts { // it has also to come to rest, and to keep its attitude
		o.track(guess)
	}
	half := distance / math.Sqrt(float64(b.Dim))
	p.Cost.FinalTracking = make([]float64, len(o.start))
	for i, centre := range []float64{o.Goal.X, o.Goal.Y, o.Goal.Z}[:b.Dim] {
		p.Goal.Min, p.Goal.Max = append(p.Goal.Min, centre-half), append(p.Goal.Max, centre+half)
		p.Cost.Reference[o.steps][i], p.Cost.FinalTracking[i] = centre, math.Pow(b.TopSpeed*vehicle.TrackingTime, -2)/float64(o.steps)
	}
	return guess
}
