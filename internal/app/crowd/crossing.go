package crowd

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/sim"
)

const (
	// TopSpeed is the robot's, in m/s.
	TopSpeed = 1.0
	// A crossing begins and ends this far outside the busy area, in m.
	verge = 1.0
	// Nobody is within startRoom (m) of the start in the first startTime (s).
	startRoom, startTime = 1.5, 1.5
	// encounter is how near, in m, somebody must come to a robot that drives straight across, for the crossing to count.
	encounter = 1.0
	timeLimit = 90.0 // s
	// suddenAge, in s, is the age of a track under which its person has appeared beside the robot out of nothing.
	suddenAge = 1.0
)

// Draw returns the crossing of a seed: through the middle of the busy area, in any
// direction, at a time when going straight across would bring somebody near.
func (r *Recording) Draw(robot sim.Scenario, seed uint64) (*sim.Scenario, error) {
	random := rand.New(rand.NewPCG(seed, 0x9e3779b97f4a7c15))
	for range 1000 {
		robot.Heading = math.Pi * (2*random.Float64() - 1)
		sin, cos := math.Sincos(robot.Heading)
		robot.Start, robot.Goal = r.edge(-cos, -sin), r.edge(cos, sin)
		straight := math.Hypot(robot.Goal[0]-robot.Start[0], robot.Goal[1]-robot.Start[1]) / TopSpeed
		// The recording should outlast a crossing that takes three times as long as the straight one.
		from := random.Float64() * max(r.duration-3*straight, 0)
		robot.Scene = sim.Scene{Movers: r.between(from, from+timeLimit+startTime)}
		if nearest(&robot, 0, startTime) > startRoom && nearest(&robot, TopSpeed, straight) < encounter {
			robot.Legs, robot.Clutter, robot.TimeLimit, robot.Persevere = 1, nil, timeLimit, true
			return &robot, nil
		}
	}
	return nil, errors.New("none of 1000 crossings has both a free start and somebody in the way: are the positions in metres?")
}

// edge returns where a ray from the middle is a verge outside the busy area.
func (r *Recording) edge(x, y float64) []float64 {
	reach := math.Inf(1)
	for axis, along := range [2]float64{x, y} {
		reach = min(reach, max((r.high[axis]+verge-r.middle[axis])/along, (r.low[axis]-verge-r.middle[axis])/along))
	}
	return []float64{r.middle[0] + reach*x, r.middle[1] + reach*y}
}

// nearest returns how near anybody comes to a point that leaves the start straight ahead.
func nearest(s *sim.Scenario, speed, duration float64) float64 {
	least := math.Inf(1)
	sin, cos := math.Sincos(s.Heading)
	for t := 0.0; t <= duration; t += 0.1 {
		for _, person := range s.Movers {
			if at, present := person.At(t); present {
				least = min(least, math.Hypot(at[0]-s.Start[0]-speed*t*cos, at[1]-s.Start[1]-speed*t*sin))
			}
		}
	}
	return least
}

// Result is one crossing.
type Result struct {
	Scene    string      `json:"scene"`
	Seed     uint64      `json:"seed"`
	Arrived  bool        `json:"arrived"`
	Time     float64     `json:"time"`
	Distance float64     `json:"distance"`
	Contacts []sim.Touch `json:"contacts"`
	sim.Effort
}

// Title says what came of the crossing.
func (r Result) Title() string {
	outcome := map[bool]string{true: "arrived", false: "timeout"}[r.Arrived]
	return fmt.Sprintf("%s, seed %d: %s after %.1f s, %d contacts", r.Scene, r.Seed, outcome, r.Time, len(r.Contacts))
}

// Cross does a crossing that Draw gave. It ends on arrival, and not on contact.
func Cross(s *sim.Scenario, settings controller.Settings, seed uint64, observers ...sim.Observer) (Result, error) {
	result := Result{Seed: seed, Distance: math.Hypot(s.Goal[0]-s.Start[0], s.Goal[1]-s.Start[1]), Contacts: []sim.Touch{}}
	referee := sim.Observer{Tick: func(_ time.Duration, r *sim.Robot, c *controller.Controller, _ controller.Command) bool {
		at := r.Truth().Position
		result.Arrived = math.Hypot(at[0]-s.Goal[0], at[1]-s.Goal[1]) <= settings.Goal.Tolerance && c.Status().Phase == controller.Arrived
		return !result.Arrived
	}}
	outcome, err := sim.Run(s, settings, seed, append(observers, referee)...)
	result.Time, result.Contacts, result.Effort = outcome.Time, append(result.Contacts, outcome.Touches...), outcome.Effort
	return result, err
}

// Summary is what came of the crossings of a scene.
type Summary struct {
	Scene     string `json:"scene"`
	Crossings int    `json:"crossings"`
	Arrived   int    `json:"arrived"`
	// Toward counts the contacts made while the robot moved toward the person. Sudden counts
	// those with a person who had just appeared, and SuddenToward those that are both.
	Contacts     int `json:"contacts"`
	Toward       int `json:"toward"`
	Sudden       int `json:"sudden"`
	SuddenToward int `json:"sudden_toward"`
	// Time and Distance are means over the crossings that arrived.
	Time     cli.Number `json:"time"`
	Distance cli.Number `json:"distance"`
	sim.Effort
}

// Summarize sums up the results of one scene.
func Summarize(results []Result) Summary {
	s := Summary{Scene: results[0].Scene, Crossings: len(results)}
	for _, r := range results {
		s.Add(r.Effort)
		if r.Arrived {
			s.Arrived, s.Time, s.Distance = s.Arrived+1, s.Time+cli.Number(r.Time), s.Distance+cli.Number(r.Distance)
		}
		for _, c := range r.Contacts {
			toward, sudden := c.Closing > sim.TowardSpeed, c.Age < suddenAge
			s.Contacts, s.Toward = s.Contacts+1, s.Toward+count(toward)
			s.Sudden, s.SuddenToward = s.Sudden+count(sudden), s.SuddenToward+count(sudden && toward)
		}
	}
	s.Time, s.Distance = s.Time/cli.Number(s.Arrived), s.Distance/cli.Number(s.Arrived)
	return s
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}
