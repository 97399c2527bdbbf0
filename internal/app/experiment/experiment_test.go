package experiment

import (
	"math"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"go.uber.org/goleak"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/sim"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func near(t *testing.T, name string, got cli.Number, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(float64(got)-want) <= tolerance) {
		t.Errorf("%s is %.5g, want %.5g ± %.2g", name, got, want, tolerance)
	}
}

func campaign(name string, runs int) Campaign {
	s := must(sim.LoadScenario("../../../examples/scenarios/" + name + ".yaml"))
	return Campaign{Scenario: s, Settings: must(s.Settings(nil)), Seed: 1, Runs: runs}
}

func TestIntervalsHaveTheirTextbookValues(t *testing.T) {
	near(t, "Wilson's upper end for 0 of 10", proportion(0, 10).High, 0.2775, 1e-4)
	near(t, "Wilson's lower end for 81 of 263", proportion(81, 263).Low, 0.2553, 1e-4)
	near(t, "Student's upper end for 1 to 5", mean([]float64{1, 2, 3, 4, 5}).High, 4.9632, 1e-4)
	// Runs of equal length reduce to Student's interval on their shares.
	near(t, "coverage if three runs held nothing", coverage([]Tally{{1, 0}, {2, 0}, {0, 0}, {1, 0}}).High, 0.5615, 1e-4)
	near(t, "coverage if three runs held all", coverage([]Tally{{9, 9}, {2, 2}, {0, 0}, {1, 1}}).Low, 0.4385, 1e-4)
	near(t, "pooled coverage", coverage([]Tally{{10, 1}, {10, 2}, {10, 3}, {10, 4}, {10, 5}}).High, 0.49632, 1e-5)
	if e := mean(nil); !math.IsNaN(float64(e.Value)) || !math.IsNaN(float64(e.Low)) {
		t.Errorf("no samples give %+v", e)
	}
}

func TestTurtleBotsCrossClutter(t *testing.T) {
	c := campaign("campaign-turtlebot3", 20)
	if s := c.Summarize(must(c.All(""))); s.Reached != c.Runs || s.Collisions != 0 {
		t.Errorf("%+v", s)
	}
}

// On a slippery floor, in close clutter, a follower without a tube touches. One that is held to 95% does too, in one run of fifteen,
// and in which depends on the processor's rounding. So here the tube holds every window, and now and then fits no gap.
func TestNoContactWhereTauZeroHasSome(t *testing.T) {
	c := campaign("campaign-turtlebot3", 12)
	s := c.Scenario
	s.Body.Slip, s.Body.TurnSlip, s.Body.SideSlip, s.Clutter.Room, s.Clutter.Count, s.Goal = 0.15, 0.4, 0.2, 0.06, [2]int{14, 20}, []float64{2.5, 0}
	c.Settings = must(c.Settings.With(map[string]any{"planner.guide": "follower", "disturbance.coverage": 1}))
	runs := must(c.All(""))
	if s := c.Summarize(runs); 3*s.Reached < 2*c.Runs || s.Collisions != 0 || s.MinClearance <= 0 {
		t.Errorf("%+v", s)
	}
	rivals := must(c.Compare(runs))
	if plain := rivals[0]; plain.Collisions < 2 || len(plain.Failures) < plain.Collisions {
		t.Errorf("τ = 0: %+v", plain)
	}
	if padded := rivals[1]; padded.Collisions != 0 || padded.Padding == 0 || padded.Runs != c.Runs || padded.Reached == 0 {
		t.Errorf("padded: %+v", padded)
	}
}

func TestQuadcoptersCrossClutter(t *testing.T) {
	c := campaign("campaign-quadcopter", 4)
	if s := c.Summarize(must(c.All(""))); s.Reached != c.Runs || s.Collisions != 0 {
		t.Errorf("%+v", s)
	}
}

func TestAnyRunOfACampaignReplaysAlone(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	c := campaign("campaign-turtlebot3", 4)
	within, alone := must(c.All(""))[2], must(c.One(c.Seed+2, sim.Observer{}))
	for _, run := range []*Run{&within, &alone} {
		run.Status.SolveTime, run.Effort.Replanning, run.Effort.LongestReplan = 0, 0, 0
	}
	if diff := cmp.Diff(within, alone); diff != "" {
		t.Error(diff)
	}
}

func TestCoverageRecoversAfterTheDisturbanceTriples(t *testing.T) {
	c := campaign("tripling-turtlebot3", 8)
	s := c.Summarize(must(c.All("")))
	near(t, "coverage before", s.Change.Before.Value, 0.95, 0.03)
	near(t, "coverage after", s.Change.After.Value, 0.95, 0.03)
	if s.Change.During.Value > 0.85 || s.Reached != c.Runs {
		t.Errorf("%+v, %+v; want a dip, and every run to arrive", s, s.Change)
	}
}

func TestMemoryStaysFlatForAQuarterOfAnHour(t *testing.T) {
	run, soak, err := campaign("doorway", 1).Soak(15 * time.Minute)
	if err != nil || !run.Reached || !soak.Flat || soak.Legs < 20 {
		t.Errorf("error %v, %+v, %+v", err, run, soak)
	}
}

func TestFlatnessSeesGrowth(t *testing.T) {
	var heap, goroutines []Usage
	for i := range soakSamples {
		heap, goroutines = append(heap, Usage{HeapBytes: uint64(i) * 40_000}), append(goroutines, Usage{Goroutines: i / 15})
	}
	if flat(heap) || flat(goroutines) || flat(make([]Usage, 3)) || !flat(make([]Usage, soakSamples)) {
		t.Error("growth, or a run cut short, passes for flat")
	}
}

func TestTimingCoversEveryReplan(t *testing.T) {
	runs, timing, err := campaign("demo", 1).Time()
	if err != nil || timing.Replans != runs[0].Status.Plans-1 || timing.ColdCertified == 0 || !(timing.Warm.Median <= timing.Request.Median) {
		t.Errorf("error %v, %+v, %+v", err, runs, timing)
	}
}

func TestTheRobotariumProcedureNeedsItsFeedback(t *testing.T) {
	for _, seed := range []uint64{1, 1001} {
		r := must(RunRobotarium(RobotariumScenario(), 10, 100, seed))
		if with, without := SumUp(r.Feedback), SumUp(r.Nominal); with.InGoal < 95 || with.Collisions > 0 || without.InGoal >= 50 {
			t.Errorf("seed %d: with feedback %+v, without %+v", seed, with, without)
		}
	}
}

// The set of the open-loop trials goes to the controller as it would on the node.
func TestModeOnceRepeatsTheProcedure(t *testing.T) {
	s, path := campaign("robotarium", 1).Scenario, filepath.Join(t.TempDir(), "set.yaml")
	if diff := cmp.Diff(RobotariumScenario(), s, cmpopts.IgnoreFields(sim.Scenario{}, "Parameters", "replay")); diff != "" {
		t.Errorf("the example is not the built-in task:\n%s", diff)
	}
	s.Body.Veer *= 2 // so that a plan seldom ends in its box by luck
	if err := must(RunRobotarium(s, 10, 1, 1)).Set().Save(path); err != nil {
		t.Fatal(err)
	}
	reached := func(feedback bool) int {
		settings, _, err := controller.LoadSettings("../../../params/robotarium.yaml", map[string]any{
			"mode": "once", "dt": 0.33, "footprint": "", "robot_radius": 0.055,
			"disturbance.file": path, "disturbance.adapt": false, "goal.tolerance": goalHalfWidth * math.Sqrt2, "planner.feedback": feedback,
		})
		if err != nil {
			t.Fatal(err)
		}
		c := Campaign{Scenario: s, Settings: settings, Seed: 100, Runs: 20}
		return c.Summarize(must(c.All(""))).Reached
	}
	if with, without := reached(true), reached(false); with < 19 || without >= 10 {
		t.Errorf("of 20 runs, %d arrive with feedback and %d without", with, without)
	}
}

func TestThresholdClipsEachWheel(t *testing.T) {
	u := []float64{0.2, 1.8}
	threshold(u)
	near(t, "speed", cli.Number(u[0]), 0.1505, 1e-12)
	near(t, "turn rate", cli.Number(u[1]), 0.9, 1e-12)
}

func TestTubesAreDrawnWhereTheRobotReallyIs(t *testing.T) {
	s := must(sim.NewScenario(sim.TurtleBot3))
	s.Body.Odometry = sim.Odometry{Scale: [2]float64{1.2, 1}, Drift: 0.03}
	trace := NewTrace(0.1)
	must(sim.Run(s, must(s.Settings(nil)), 1, trace.Observer()))
	var begins []float64 // of the last plan that is drawn
	for _, plan := range trace.plans {
		begins = plan.Points[0]
	}
	offPath, offOdometry := math.Inf(1), math.Inf(1)
	for _, m := range trace.samples {
		offPath = min(offPath, math.Hypot(m.Position[0]-begins[0], m.Position[1]-begins[1]))
		offOdometry = min(offOdometry, math.Hypot(m.Reported[0]-begins[0], m.Reported[1]-begins[1]))
	}
	if offPath > 0.02 || offOdometry < 0.05 {
		t.Errorf("the plan begins %.3f m off the true path, and %.3f m off the odometry's", offPath, offOdometry)
	}
}
