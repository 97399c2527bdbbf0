package nrtofile_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/nrto-go/nrto/nrtofile"
	"github.com/nrto-go/nrto/planner"
)

// A stored plan is certified anew on the problem that it is loaded for.
func Example() {
	problem, err := nrtofile.LoadProblem("../examples/problems/unicycle.yaml")
	if err != nil {
		log.Fatal(err)
	}
	plan, err := planner.Solve(problem, planner.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	folder, err := os.MkdirTemp("", "nrto")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)
	path := filepath.Join(folder, "plan.json")
	if err := nrtofile.SavePlan(path, plan); err != nil {
		log.Fatal(err)
	}

	for _, tau := range []float64{16, 32} {
		problem.Disturbance.Tau = tau
		stored, err := nrtofile.LoadPlan(path, problem)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("τ = %g: %s\n", tau, stored.Status)
	}
	// Output:
	// τ = 16: certified
	// τ = 32: infeasible
}
