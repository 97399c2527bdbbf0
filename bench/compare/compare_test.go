package main

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nrto-go/nrto/internal/app/bench"
	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/planner"
)

const exampleProblem = "../../examples/problems/unicycle.yaml"

// The benchmark starts its own executable to measure memory; here that is the test's.
func TestMain(m *testing.M) {
	if len(os.Args) > 1 && os.Args[1] == "footprint" {
		main()
	}
	m.Run()
}

func solvedExample(t *testing.T, s planner.Settings) (bench.Case, *planner.Plan) {
	t.Helper()
	cases, err := bench.Load(exampleProblem)
	if err != nil {
		t.Fatal(err)
	}
	plan, err := planner.Solve(cases[0].Problem, s)
	if err != nil || plan.Status != planner.Certified {
		t.Fatalf("no plan: %v", err)
	}
	return cases[0], plan
}

func TestARunWithoutPeersWritesItsReport(t *testing.T) {
	folder := t.TempDir()
	var out, errs strings.Builder
	status := cli.Execute(newCommand(), []string{
		"--peers", "none", "--variants", "none", "--parts", "cold,warm", "--generated", "1", "-o", folder, exampleProblem,
	}, &out, &errs)
	if status != 0 || strings.Count(out.String(), "1 of 1") != 2 || !strings.Contains(out.String(), "Warm replans: generated") {
		t.Fatalf("status %d\n%s%s", status, &out, &errs)
	}
	for _, name := range []string{"report.md", "results.json", "cold-given.png", "generated/unicycle-sharp-1000.yaml"} {
		if _, err := os.Stat(filepath.Join(folder, name)); err != nil {
			t.Error(err)
		}
	}
}

func TestRatiosCountOnlyWhatBothSolve(t *testing.T) {
	row := func(status string, theirs peerResult) coldRow {
		return coldRow{
			Ours:  map[string]bench.Timing{"fulladmm": {Status: status, Seconds: 1, Cost: 10}},
			Peers: map[string]peerResult{ipopt: theirs},
		}
	}
	got := summaryTable([]coldRow{
		row("certified", peerResult{Solved: true, Seconds: 2, Cost: 10}),
		row("certified", peerResult{Solved: true, Seconds: 8, Cost: 8}),
		row("certified", peerResult{Seconds: 100}),
		row("infeasible", peerResult{Solved: true, Seconds: 50, Cost: 1}),
	}, []string{ipopt})[1]
	if want := []string{ipopt, "3 of 4", "2", "160 s", "4.00×", "2.00×", "8.00×", "1.125", "1.250"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAPeersClaimIsChecked(t *testing.T) {
	c, nominal := solvedExample(t, planner.Settings{Nominal: true})
	// This peer hands back the plan that it is given, as its solution.
	script := filepath.Join(t.TempDir(), "peer.sh")
	if err := os.WriteFile(script, []byte(`sed 's/^{/{"solved": true,/'`), 0o644); err != nil {
		t.Fatal(err)
	}
	got, err := peerRunner{python: "sh", script: script}.run(ipopt, c, nominal)
	if err != nil || got.Solved || !strings.HasPrefix(got.Status, "margin") {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestTheRealPeersAgreeWithThePlanner(t *testing.T) {
	runner := peerRunner{"../../.deps/peers/bin/python3", "../peers/peer.py", time.Minute}
	if _, err := os.Stat(runner.python); err != nil {
		t.Skip("`make test` and `make bench` install the peers")
	}
	// The cone program freezes the back-offs, so its optimum is at or a little under the plan's cost.
	c, plan := solvedExample(t, planner.Settings{})
	for peer, tolerance := range map[string]float64{fatrop: 0.01, ipopt: 0.01, clarabel: 0.1} {
		got, err := runner.run(peer, c, plan)
		if err != nil || !got.Solved || math.Abs(got.Cost/plan.Cost-1) > tolerance {
			t.Errorf("%s: got %+v, %v; the planner's cost is %g", peer, got, err, plan.Cost)
		}
	}
}

func TestGrowingProblemsHaveTheirSizesAndPlans(t *testing.T) {
	for _, s := range growthSeries {
		for i, size := range s.sizes {
			p := s.problem(size)
			nx, _ := p.Model.Dims()
			got := map[string]int{"horizon": p.Horizon, "obstacles": len(p.Obstacles), "states": nx}[s.against]
			if err := p.Validate(); err != nil || got != size {
				t.Errorf("%s at %d: size %d, error %v", s.name, size, got, err)
			}
			if i == 0 {
				if plan, err := planner.Solve(p, planner.Settings{}); err != nil || plan.Status != planner.Certified {
					t.Errorf("%s at %d has no plan: %v", s.name, size, err)
				}
			}
		}
	}
}

// Searches go astray among overlapping spheres, and must not then take the time of many.
func TestDenseClutterTakesBoundedWork(t *testing.T) {
	for _, obstacles := range []int{50, 60} {
		plan, err := planner.Solve(flight(30, obstacles), planner.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		if plan.Status != planner.Certified || plan.Iterations > 20000 {
			t.Errorf("among %d obstacles the plan is %v after %d iterations", obstacles, plan.Status, plan.Iterations)
		}
	}
}

func TestWarmReplansMatchColdSolves(t *testing.T) {
	cases, err := bench.Load("../../examples/problems/unicycle.yaml")
	if err != nil {
		t.Fatal(err)
	}
	p := cases[0].Problem
	r, err := replan(p, planner.Settings{}, 3)
	if err != nil || r.WarmCertified != 3 || len(r.Cold) != 3 || len(r.CostRatio) != 3 {
		t.Fatalf("got %+v, %v", r, err)
	}
	if worst := bench.Quantile(r.CostRatio, 1); worst > 1.05 {
		t.Errorf("a warm replan costs %g times the cold one", worst)
	}
	if p.Horizon != 30 || p.Start[0] != 0 {
		t.Error("the problem was changed")
	}
}
