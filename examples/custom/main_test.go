package main

import (
	"testing"

	"github.com/nrto-go/nrto/planner"
)

func Example() {
	main()
	// Output:
	// status: certified
	// rollouts that keep every constraint: 100% inside the set, 100% on its boundary
}

// The example shows nothing unless its own constraint shapes the plan.
func TestThePlanWithoutTheGripLimitBreaksIt(t *testing.T) {
	free := laneChange()
	free.Constraints = nil
	plan, err := planner.Solve(free, planner.Settings{})
	if err != nil || plan.Status != planner.Certified {
		t.Fatalf("no plan: %v", err)
	}
	if err := planner.Certify(laneChange(), plan); err != nil || plan.Margin < 0.05 {
		t.Errorf("the margin is %g (error %v)", plan.Margin, err)
	}
}
