package gazebo

import (
	"math"
	"strconv"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/barn"
	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/app/experiment"
	"github.com/nrto-go/nrto/internal/app/plot"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/sim"
)

const (
	// GoalTime is how long the controller has had readings when it gets the goal.
	GoalTime = time.Second
	// lookPeriod is how often the benchmark's script looks at the robot.
	lookPeriod = 100 * time.Millisecond
)

// Turn is all that is known at one turn of the plugin.
type Turn struct {
	// Elapsed is the time since the first.
	Elapsed  time.Duration
	Reading  *Reading
	Odometry *msgs.Odometry
	Command  [2]float64
	// Status and Learnt are the controller's latest, and Movers is how many things it takes to be moving.
	Status *msgs.Status
	Learnt *msgs.Learnt
	Movers int
}

// Trial judges one run, and keeps its table and its picture.
type Trial struct {
	referee  barn.Referee
	scenario *sim.Scenario
	outline  geom.Outline
	result   Result
	touched  bool
	velocity r2.Vec // at the last turn before any contact
	trace    *experiment.Trace
	rows     [][]string
}

// NewTrial returns one that gives up after limit seconds, or the benchmark's if that is less.
func NewTrial(w barn.World, seed uint64, limit float64) *Trial {
	scenario, _ := sim.NewScenario(sim.Jackal) // it fails only for an unknown robot
	scenario.Scene, scenario.Start, scenario.Goal = w.Scene, w.Start[:], w.Goal[:]
	t := &Trial{
		referee:  barn.Referee{World: w, Limit: limit, Period: lookPeriod},
		scenario: scenario, outline: experiment.Outline(scenario.Body), trace: experiment.NewTrace(barn.GoalRadius),
	}
	t.result.Seed, t.result.MinClearance, t.result.Reasons = seed, cli.Number(math.Inf(1)), map[controller.Reason]float64{}
	return t
}

// Watch takes the next turn, and reports whether the run goes on.
func (t *Trial) Watch(turn Turn) bool {
	r, result, status := turn.Reading, &t.result, turn.Status
	reported := r2.Add(plane(t.scenario.Start), r2.Vec{X: turn.Odometry.Pose.Position.X, Y: turn.Odometry.Pose.Position.Y})
	clearance, toward := t.nearest(r)
	if t.touched = r.Touched != 0; t.touched {
		result.Closing = r2.Dot(t.velocity, toward)
		result.Toward = result.Closing > sim.TowardSpeed
	}
	t.velocity = r.velocity()

	result.MinClearance = min(result.MinClearance, cli.Number(clearance))
	result.Drift, result.Movers = max(result.Drift, math.Hypot(reported.X-r.X, reported.Y-r.Y)), max(result.Movers, turn.Movers)
	result.Plans, result.Certified = int(status.Plans), int(status.Certified)
	if l := turn.Learnt; l.Windows > 0 {
		result.Windows, result.Covered = int(l.Windows), int(math.Round(l.ObservedCoverage*float64(l.Windows)))
	}
	if status.Reason != "" && status.HasGoal {
		result.Reasons[controller.Reason(status.Reason)] += Period.Seconds()
		result.LastReason = status.Detail
	}
	t.note(turn, experiment.Moment{
		Position: [3]float64{r.X, r.Y}, Reported: [3]float64{reported.X, reported.Y},
		Time: r.Time, Heading: r.Yaw, Speed: r.bodyVelocity().X, TurnRate: r.TurnRate, Clearance: clearance,
	})
	return (turn.Elapsed < GoalTime || t.referee.Watch(turn.Elapsed-GoalTime, r.X, r.Y)) && !t.touched
}

func plane(v []float64) r2.Vec { return r2.Vec{X: v[0], Y: v[1]} }

// nearest returns the clearance of the data sheet's outline, and the unit vector from the robot's
// centre toward the thing that leaves least.
func (t *Trial) nearest(r *Reading) (least float64, toward r2.Vec) {
	least = math.Inf(1)
	here, intoBody := r2.Vec{X: r.X, Y: r.Y}, r2.NewRotation(-r.Yaw, r2.Vec{})
	cylinder := func(center []float64, radius float64) {
		offset := r2.Sub(plane(center), here)
		if distance, _ := t.outline.Clearance(intoBody.Rotate(offset)); distance-radius < least {
			least, toward = distance-radius, r2.Unit(offset)
		}
	}
	for _, c := range t.scenario.Obstacles {
		cylinder(c.Center, c.Radius)
	}
	for _, m := range t.scenario.Movers {
		if at, present := m.At(r.Time); present {
			cylinder(at[:], m.Radius)
		}
	}
	// A wall is square to the axes and far longer than the robot, which meets it with a corner.
	for _, wall := range t.scenario.Boxes {
		box := experiment.Rectangle(wall.Size)
		for _, corner := range t.outline.Vertices {
			at := r2.Add(r2.Sub(here, plane(wall.Center[:])), r2.Rotate(corner, r.Yaw, r2.Vec{}))
			if distance, away := box.Clearance(at); distance < least {
				least, toward = distance, r2.Scale(-1, away)
			}
		}
	}
	return least, toward
}

var columns = []string{
	"t", "x", "y", "heading", "pitch", "speed", "turn_rate", "odom_x", "odom_y", "odom_speed", "command_0", "command_1",
	"clearance", "seen_clearance", "movers", "phase", "reason", "detail",
}

func (t *Trial) note(turn Turn, m experiment.Moment) {
	t.trace.Command(turn.Command[0], turn.Command[1])
	t.trace.Add(t.scenario, m)
	var row []string
	for _, v := range []float64{
		m.Time, m.Position[0], m.Position[1], m.Heading, turn.Reading.Pitch, m.Speed, m.TurnRate, m.Reported[0], m.Reported[1],
		turn.Odometry.Twist.Linear.X, turn.Command[0], turn.Command[1], m.Clearance, turn.Status.Clearance,
	} {
		row = append(row, strconv.FormatFloat(v, 'f', 4, 64))
	}
	t.rows = append(t.rows, append(row, strconv.Itoa(turn.Movers), turn.Status.Phase, turn.Status.Reason, turn.Status.Detail))
}

// Result returns what came of a run that has ended.
func (t *Trial) Result() Result {
	result := t.result
	t.referee.Judge(&result.Result, t.touched)
	return result
}

// SaveTable writes the run as CSV, a row for each turn.
func (t *Trial) SaveTable(path string) error { return experiment.SaveTable(path, columns, t.rows) }

// Figure draws the run.
func (t *Trial) Figure() plot.Figure { return t.trace.Figure("Gazebo, " + t.Result().Title()) }
