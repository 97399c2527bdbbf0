package experiment

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/nrto-go/nrto/estimator"
	"github.com/nrto-go/nrto/internal/app/plot"
	"github.com/nrto-go/nrto/internal/sim"
	"github.com/nrto-go/nrto/model"
	"github.com/nrto-go/nrto/planner"
)

// The Robotarium's timing and limits, and the paper's plan.
const (
	robotariumTick = 33 * time.Millisecond
	holdTicks      = 10
	robotariumDt   = 0.33
	robotariumT    = 30
	topSpeed       = 0.2   // m/s, of each wheel too
	topTurnRate    = 1.8   // rad/s
	halfWheelBase  = 0.055 // m
	goalHalfWidth  = 0.05  // m
)

// placement is the standard deviation of where a robot really starts: x, y, heading.
var placement = [3]float64{0.002, 0.002, 0.01}

// ErrNoPlan says that a step of the Robotarium procedure found no certified plan.
var ErrNoPlan = errors.New("no certified plan")

// RobotariumScenario returns the task of the procedure. Its robot's wheels differ
// by 1.3%, so that it veers by 0.12 rad/m.
func RobotariumScenario() *sim.Scenario {
	s, _ := sim.NewScenario(sim.Robotarium) // it fails only for an unknown robot
	s.Start, s.Heading, s.Goal = []float64{-0.55, -0.3}, 0.1, []float64{0.5, 0.25}
	s.Obstacles = []sim.Circle{{Center: []float64{-0.1, 0.05}, Radius: 0.1}, {Center: []float64{0.45, -0.35}, Radius: 0.1}}
	s.Body.Veer = 0.12
	return s
}

// Robotarium is the outcome of the paper's deployment.
type Robotarium struct {
	Scenario *sim.Scenario
	// Problem holds the fitted set, and Plan is NRTO's answer to it.
	Problem *planner.Problem
	Plan    *planner.Plan
	// Trials are the open-loop runs of NTO's plan. Feedback and Nominal are runs of
	// Plan with and without its gains, pair by pair under the same disturbances.
	Trials, Feedback, Nominal []Rollout
}

// Rollout is one execution of a plan.
type Rollout struct {
	// Path is the true position at every Robotarium tick.
	Path            [][]float64
	InGoal, Contact bool
	// Miss is the distance from the end of Path to the middle of the goal.
	Miss float64

	residuals [][]float64 // d_0 to d_T, in the world's axes
	headings  []float64   // measured, at steps 0 to T
}

// RunRobotarium plans with NTO, drives that plan open loop in several trials,
// fits S_0, S_d and τ = max to them, plans with NRTO, and executes the policy and
// its ū alone. As in the paper the set has no centre and lies in the world's axes.
func RunRobotarium(s *sim.Scenario, trials, runs int, seed uint64) (*Robotarium, error) {
	if s.Robot != sim.Robotarium {
		return nil, fmt.Errorf("the procedure needs a scenario with robot: %s, not %s", sim.Robotarium, s.Robot)
	}
	s, err := s.Draw(seed)
	if err != nil {
		return nil, err
	}
	r := &Robotarium{Scenario: s, Problem: robotariumProblem(s)}
	nominal, err := r.solve("NTO", planner.Settings{Nominal: true})
	if err != nil {
		return nil, err
	}
	if r.Trials, err = r.execute(nominal, false, seed, trials); err != nil {
		return nil, err
	}
	r.Problem.Disturbance = fitTrials(r.Trials)
	if r.Plan, err = r.solve("NRTO", planner.Settings{}); err != nil {
		return nil, err
	}
	if r.Feedback, err = r.execute(r.Plan, true, seed+uint64(trials), runs); err != nil {
		return nil, err
	}
	r.Nominal, err = r.execute(r.Plan, false, seed+uint64(trials), runs)
	return r, err
}

func robotariumProblem(s *sim.Scenario) *planner.Problem {
	p := &planner.Problem{
		Model: model.Unicycle{}, Horizon: robotariumT, Dt: robotariumDt, Start: []float64{s.Start[0], s.Start[1], s.Heading},
		Control: planner.Box{Min: []float64{-topSpeed, -topTurnRate}, Max: []float64{topSpeed, topTurnRate}},
		Goal: planner.Box{
			Min: []float64{s.Goal[0] - goalHalfWidth, s.Goal[1] - goalHalfWidth},
			Max: []float64{s.Goal[0] + goalHalfWidth, s.Goal[1] + goalHalfWidth},
		},
		Cost: planner.UniformCost(2, 0.05, 0.1),
	}
	for _, normal := range [][]float64{{1, halfWheelBase}, {1, -halfWheelBase}, {-1, halfWheelBase}, {-1, -halfWheelBase}} {
		p.ControlLimits = append(p.ControlLimits, planner.HalfSpace{Normal: normal, Offset: topSpeed})
	}
	for _, o := range s.Markers() {
		p.Obstacles = append(p.Obstacles, planner.Sphere{Center: o.Center[:2], Radius: o.Radius + s.Body.Radius})
	}
	return p
}

func (r *Robotarium) solve(method string, settings planner.Settings) (*planner.Plan, error) {
	plan, err := planner.Solve(r.Problem, settings)
	if err == nil && plan.Status != planner.Certified {
		err = fmt.Errorf("%w from %s (%s, margin %.3g at τ = %.3g)", ErrNoPlan, method, plan.Status, plan.Margin, r.Problem.Disturbance.Tau)
	}
	return plan, err
}

func (r *Robotarium) execute(plan *planner.Plan, feedback bool, seed uint64, n int) ([]Rollout, error) {
	return Each(n, 0, Seeds(seed), func(i int) (Rollout, error) { return r.rollout(plan, feedback, seed+uint64(i)) })
}

// rollout holds each command u_k = clamp(ū_k + K_k d_k) for holdTicks.
func (r *Robotarium) rollout(plan *planner.Plan, feedback bool, seed uint64) (Rollout, error) {
	placed := *r.Scenario
	random := rand.New(rand.NewPCG(seed, 0x9e3779b97f4a7c15))
	placed.Start = []float64{placed.Start[0] + placement[0]*random.NormFloat64(), placed.Start[1] + placement[1]*random.NormFloat64()}
	placed.Heading += placement[2] * random.NormFloat64()
	robot, err := sim.NewRobot(&placed, seed)
	if err != nil {
		return Rollout{}, err
	}

	var out Rollout
	var now time.Duration
	expected, u := append([]float64(nil), r.Problem.Start...), make([]float64, 2)
	for k := 0; ; k++ {
		o, _ := robot.Observe() // the Robotarium's get_poses waits for a pose
		x := []float64{o.Position[0], o.Position[1], sim.Heading(o)}
		d := floats.SubTo(make([]float64, 3), x, expected)
		d[2] = math.Remainder(d[2], 2*math.Pi)
		out.residuals, out.headings = append(out.residuals, d), append(out.headings, x[2])
		if k == robotariumT {
			break
		}
		for j := range u {
			if u[j] = plan.UBar[k][j]; feedback {
				u[j] += floats.Dot(plan.Gains[k][j], d)
			}
		}
		threshold(u)
		r.Problem.Model.Step(expected, x, u, robotariumDt)
		for range holdTicks {
			robot.Command(u)
			now += robotariumTick
			robot.Advance(now)
			truth := robot.Truth()
			out.Path = append(out.Path, []float64{truth.Position[0], truth.Position[1]})
		}
	}
	end := out.Path[len(out.Path)-1]
	contacts, _ := robot.Contacts()
	out.Contact, out.Miss = contacts > 0, floats.Distance(end, placed.Goal, 2)
	out.InGoal = floats.Distance(end, placed.Goal, math.Inf(1)) <= goalHalfWidth
	return out, nil
}

// threshold limits a command as the Robotarium does: speed and turn rate, and
// then each wheel on its own.
func threshold(u []float64) {
	limit := func(v, top float64) float64 { return min(max(v, -top), top) }
	speed, turn := limit(u[0], topSpeed), halfWheelBase*limit(u[1], topTurnRate)
	left, right := limit(speed-turn, topSpeed), limit(speed+turn, topSpeed)
	u[0], u[1] = (left+right)/2, (right-left)/(2*halfWheelBase)
}

// fitTrials takes S_0⁻¹ and S_d⁻¹ as the second moments of d_0 and of the later
// residuals, and τ as the greatest energy of a trial.
func fitTrials(trials []Rollout) planner.Disturbance {
	var first, later [][]float64
	for _, t := range trials {
		first, later = append(first, t.residuals[0]), append(later, t.residuals[1:]...)
	}
	initial, step := secondMoment(first), secondMoment(later)
	d := planner.Disturbance{Initial: initial, Step: step}
	for _, t := range trials {
		d.Tau = max(d.Tau, energy(initial, t.residuals[:1])+energy(step, t.residuals[1:]))
	}
	return d
}

// secondMoment is floored at 0.1 mm and 0.1 mrad, and so positive definite.
func secondMoment(residuals [][]float64) *mat.SymDense {
	moment := mat.NewSymDense(3, []float64{1e-8, 0, 0, 0, 1e-8, 0, 0, 0, 1e-8})
	for _, d := range residuals {
		moment.SymRankOne(moment, 1/float64(len(residuals)), mat.NewVecDense(3, d))
	}
	return moment
}

func energy(moment *mat.SymDense, residuals [][]float64) (sum float64) {
	var factor mat.Cholesky
	factor.Factorize(moment)
	for _, d := range residuals {
		distance := stat.Mahalanobis(mat.NewVecDense(3, d), mat.NewVecDense(3, nil), &factor)
		sum += distance * distance
	}
	return sum
}

// Set returns the trials' set in the form that the node loads for mode: once,
// which is in the robot's frame and has no S_0.
func (r *Robotarium) Set() *estimator.Set {
	var all [][]float64
	for _, t := range r.Trials {
		for k, d := range t.residuals[1:] {
			sin, cos := math.Sincos(t.headings[k])
			all = append(all, []float64{cos*d[0] + sin*d[1], cos*d[1] - sin*d[0], d[2]})
		}
	}
	set := &estimator.Set{
		Model: "unicycle", Dt: robotariumDt, Horizon: robotariumT, Coverage: 1,
		Mean: make([]float64, 3), Covariance: secondMoment(all), Residuals: len(all),
	}
	for trial := range slices.Chunk(all, robotariumT) {
		set.Tau = max(set.Tau, energy(set.Covariance, trial))
	}
	return set
}

// Executions sums up rollouts of one kind.
type Executions struct {
	Runs        int      `json:"runs"`
	InGoal      int      `json:"in_goal"`
	InGoalShare Estimate `json:"in_goal_share"`
	Collisions  int      `json:"collisions"`
	// Miss is the mean distance from the middle of the goal at the end, in m.
	Miss Estimate `json:"miss"`
}

// SumUp counts what came of the rollouts.
func SumUp(rollouts []Rollout) Executions {
	e := Executions{Runs: len(rollouts)}
	var misses []float64
	for _, r := range rollouts {
		if r.InGoal {
			e.InGoal++
		}
		if r.Contact {
			e.Collisions++
		}
		misses = append(misses, r.Miss)
	}
	e.InGoalShare, e.Miss = proportion(e.InGoal, e.Runs), mean(misses)
	return e
}

// Figure draws the runs with feedback beside those on ū alone.
func (r *Robotarium) Figure() plot.Figure {
	return plot.Figure{
		Title:  "The Robotarium procedure, simulated",
		Panels: append(r.scene("with feedback", r.Feedback).Views(), r.scene("nominal commands alone", r.Nominal).Views()...),
	}
}

func (r *Robotarium) scene(name string, rollouts []Rollout) plot.Scene {
	const drawn = 50
	scene := plot.PlanScene(r.Problem, r.Plan)
	scene.Title = fmt.Sprintf("%s: %d of %d end in the goal", name, SumUp(rollouts).InGoal, len(rollouts))
	var paths []plot.Path
	for _, rollout := range rollouts[:min(drawn, len(rollouts))] {
		label, color := "ends in the goal", plot.Green
		if !rollout.InGoal {
			label, color = "misses it", plot.Red
		}
		paths = append(paths,
			plot.Path{Points: rollout.Path, Color: plot.Faded(color, 0.3), Width: 0.6},
			plot.Path{Label: label, Points: rollout.Path[len(rollout.Path)-1:], Color: color, Width: -1, Dot: 1.5})
	}
	scene.Paths = append(paths, scene.Paths...)
	return scene
}
