package executor

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nrto-go/nrto/internal/base/seconds"
	"github.com/nrto-go/nrto/internal/core/mpc"
	"github.com/nrto-go/nrto/internal/core/robot/ground"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/planner"
)

// answer returns a certified plan of two steps for a request.
func answer(r *mpc.Request) *mpc.Result {
	tube := []float64{1e-4, 0, 0, 0, 1e-4, 0, 0, 0, 1e-4}
	gain := [][]float64{{-1, 0, 0}, {0, 0, -2}}
	result := &mpc.Result{Problem: &planner.Problem{Disturbance: planner.Disturbance{Mean: []float64{0.01, 0, 0}}}, Plan: &planner.Plan{
		Status: planner.Certified, UBar: [][]float64{{0.1, 0}, {0.2, 1}}, Gains: [][][]float64{gain, gain},
		XBar: [][]float64{{0, 0, 0}, {0.02, 0, 0}, {0.06, 0, 0.2}}, Tube: [][]float64{tube, tube, tube},
	}}
	mpc.OutcomeOf(result).Job = mpc.JobOf(r)
	return result
}

func newJob(t *testing.T) mpc.Job {
	s, err := settings.NewSettings(nil)
	if err != nil {
		t.Fatal(err)
	}
	r := ground.Differential(s)
	return mpc.Job{Plant: ground.NewPlant(r, learn.New(learn.Settings{Dt: s.Dt, Horizon: s.Horizon, Channels: learn.Differential(s.Limits.Min, s.Limits.Max)}).Fit(), learn.State{}, nil), Step: 1}
}

func TestAPolicyRunsFromItsStepToItsEnd(t *testing.T) {
	var e Executor
	job, u, d := newJob(t), make([]float64, 2), make([]float64, 3)
	step := vehicle.Step{Z: []float64{0.03, 0, 0.1}, Residual: []float64{-0.04, 0, 0.25}}
	e.Receive(0, answer(e.Ask(job)))
	if due, _ := e.Adopt(job.Plant.Describe(), &step); due || e.Policy() != nil || e.CanAsk() {
		t.Fatal("the plan does not wait for its step")
	}
	// First the offset from the start is fed back, then the residual less the centre; 0.25 is over the limit.
	for _, want := range [][]float64{{0.07, -0.2}, {0.22, 0.5}} {
		step.Number++
		e.Adopt(job.Plant.Describe(), &step)
		if e.Setpoint(u, d, job.Plant, &step); !floats.EqualApprox(u, want, 1e-12) {
			t.Errorf("the setpoint of step %d is %v, want %v", step.Number, u, want)
		}
	}
	if ended, complete := e.Retire(3); !ended || !complete || e.Policy() != nil {
		t.Error("the policy outlives its plan")
	}
}

func TestAPlanThatIsVoidOrLateNeverBegins(t *testing.T) {
	var e Executor
	job := newJob(t)
	request := e.Ask(job)
	e.Drop()
	if answers, current := e.Receive(0, answer(request)); !answers || current || e.HasPlan() {
		t.Error("a plan from before an interruption was kept")
	}
	for x, want := range map[float64]bool{0.005: true, 0.1: false} {
		e.Drop()
		e.Receive(0, answer(e.Ask(job)))
		if _, why := e.Adopt(job.Plant.Describe(), &vehicle.Step{Number: 2, Z: []float64{x, 0, 0}}); e.IsExecuting() != want || why.Holds() == want {
			t.Errorf("%g m from its start, a late plan began: %v, %+v", x, e.IsExecuting(), why)
		}
	}
}

func TestAWaitingPlanIsAmendedOnlyWhileThereIsTime(t *testing.T) {
	var e Executor
	job, step := newJob(t), vehicle.Step{Z: make([]float64, 3)}
	s := &job.Plant.Describe().Settings
	e.Receive(0, answer(e.Ask(job)))
	if e.Amendable(s, &step, seconds.Duration(s.Dt/2)) == nil || e.Amendable(s, &step, seconds.Duration(0.99*s.Dt)) != nil {
		t.Fatal("it is not amendable in the middle of the step before it, or still is at the end")
	}
	// An amendment without a plan leaves the waiting one, and one with a plan replaces it.
	failed := answer(e.Ask(job))
	if failed.Plan = nil; e.Amendable(s, &step, 0) != nil {
		t.Error("two amendments can be under way")
	}
	if e.Receive(0, failed); !e.HasPlan() {
		t.Error("a failed amendment loses the waiting plan")
	}
	amended := answer(e.Ask(job))
	amended.Plan.UBar[0][0] = 0.05
	e.Receive(0, amended)
	step.Number++
	if e.Adopt(job.Plant.Describe(), &step); e.Nominal(1)[0] != 0.05 {
		t.Errorf("the plan in force begins with %v", e.Nominal(1))
	}
}
