package experiment

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/sim"
)

// The Robotarium's arena reaches this far either way from its middle, in m.
const arenaX, arenaY = 1.6, 1.0

// ArenaTimeLimit is the seconds allowed for each goal.
const ArenaTimeLimit = 45

// ArenaRobot returns a Robotarium robot that makes contact by the Robotarium's own collision circle.
func ArenaRobot() *sim.Scenario {
	s, _ := sim.NewScenario(sim.Robotarium) // it fails only for an unknown robot
	s.Body.Radius, s.Body.Ahead = 0.0675, 0.025
	return s
}

// DrawArena returns a tour of random goals among five random obstacles. Of the goals,
// a third are within 10 cm of the arena's edge, a third leave the robot 2 to 10 cm
// from an obstacle at its worst heading, and a third are anywhere.
func DrawArena(robot sim.Scenario, goals int, seed uint64) *sim.Scenario {
	const obstacles, gap, near, leastRoom, leastLeg = 5, 0.25, 0.1, 0.02, 0.3
	random := rand.New(rand.NewPCG(seed, 0x9e3779b97f4a7c15))
	anywhere := func() (p [3]float64, toEdge float64) {
		p = [3]float64{arenaX * (2*random.Float64() - 1), arenaY * (2*random.Float64() - 1)}
		return p, min(arenaX-math.Abs(p[0]), arenaY-math.Abs(p[1]))
	}
	robot.Scene = sim.Scene{}
	for len(robot.Obstacles) < obstacles {
		p, toEdge := anywhere()
		if radius := 0.08 + 0.12*random.Float64(); min(toEdge, robot.Distance(p)) > radius+gap {
			robot.Obstacles = append(robot.Obstacles, sim.Circle{Center: []float64{p[0], p[1]}, Radius: radius})
		}
	}
	// A robot too large for the arena still gets goals, which it then misses.
	reach := min(Outline(robot.Body).Circumscribed(), gap-near)
	var stops [][]float64
	for last := [3]float64{math.Inf(1)}; len(stops) <= goals; {
		p, toEdge := anywhere()
		room := robot.Distance(p) - reach
		wanted := [3]bool{true, toEdge < near, room < near}[len(stops)%3]
		if wanted && room > leastRoom && (len(stops) > 0 || toEdge > near) && math.Hypot(p[0]-last[0], p[1]-last[1]) > leastLeg {
			stops, last = append(stops, []float64{p[0], p[1]}), p
		}
	}
	robot.Start, robot.Goal, robot.Then, robot.Heading = stops[0], stops[1], stops[2:], 2*math.Pi*random.Float64()
	robot.Legs, robot.TimeLimit, robot.Persevere = 1, ArenaTimeLimit, true
	return &robot
}

// Leg is the drive to one goal.
type Leg struct {
	Goal    [2]float64 `json:"goal"`
	Reached bool       `json:"reached"`
	// Began is when the goal was given, and Time how long the leg took, in seconds.
	Began    float64 `json:"began"`
	Time     float64 `json:"time"`
	Contacts int     `json:"contacts"`
	// Inside is the least distance from the robot's centre to the arena's edge, negative outside.
	Inside float64 `json:"inside"`
	// Detail is the controller's last word on the leg.
	Detail string `json:"detail"`
}

// Tour is what came of goal after goal in the arena.
type Tour struct {
	Seed         uint64     `json:"seed"`
	Legs         []Leg      `json:"legs"`
	MinClearance cli.Number `json:"min_clearance"`
	sim.Effort
}

// RunArena drives a tour that DrawArena gave. A goal that is missed is followed by the next.
func RunArena(s *sim.Scenario, settings controller.Settings, seed uint64, observers ...sim.Observer) (Tour, error) {
	tour := Tour{Seed: seed}
	var contacts int
	referee := sim.Observer{
		Goal: func(now time.Duration, g controller.Goal) {
			tour.Legs = append(tour.Legs, Leg{Goal: [2]float64(g.Position[:]), Began: now.Seconds(), Inside: math.Inf(1)})
		},
		Tick: func(now time.Duration, r *sim.Robot, c *controller.Controller, _ controller.Command) bool {
			if len(tour.Legs) == 0 {
				return true
			}
			leg, at, status := &tour.Legs[len(tour.Legs)-1], r.Truth().Position, c.Status()
			count, _ := r.Contacts()
			leg.Contacts, contacts = leg.Contacts+count-contacts, count
			leg.Inside = min(leg.Inside, arenaX-math.Abs(at[0]), arenaY-math.Abs(at[1]))
			if !leg.Reached {
				leg.Time, leg.Detail = now.Seconds()-leg.Began, status.Detail
				leg.Reached = status.Phase == controller.Arrived && leg.Time <= ArenaTimeLimit &&
					math.Hypot(at[0]-leg.Goal[0], at[1]-leg.Goal[1]) <= settings.Goal.Tolerance
			}
			return true
		},
	}
	outcome, err := sim.Run(s, settings, seed, append(observers, referee)...)
	tour.MinClearance, tour.Effort = cli.Number(outcome.MinClearance), outcome.Effort
	return tour, err
}

// Tours is what came of several. Times are of the legs that reached their goal.
type Tours struct {
	Goals        int        `json:"goals"`
	Reached      int        `json:"reached"`
	Contacts     int        `json:"contacts"`
	Time         cli.Number `json:"time"`
	LongestTime  float64    `json:"longest_time"`
	Inside       float64    `json:"inside"`
	MinClearance cli.Number `json:"min_clearance"`
	Tours        []Tour     `json:"tours"`
}

// SumUpTours counts the legs of the tours.
func SumUpTours(tours ...Tour) Tours {
	r := Tours{Tours: tours, Inside: math.Inf(1), MinClearance: cli.Number(math.Inf(1))}
	for _, tour := range tours {
		r.MinClearance = min(r.MinClearance, tour.MinClearance)
		for _, leg := range tour.Legs {
			r.Goals, r.Contacts, r.Inside = r.Goals+1, r.Contacts+leg.Contacts, min(r.Inside, leg.Inside)
			if leg.Reached {
				r.Reached, r.Time, r.LongestTime = r.Reached+1, r.Time+cli.Number(leg.Time), max(r.LongestTime, leg.Time)
			}
		}
	}
	r.Time /= cli.Number(r.Reached)
	return r
}

// Title says what came of the tour.
func (t Tour) Title() string {
	return fmt.Sprintf("Seed %d: %d of %d goals reached", t.Seed, SumUpTours(t).Reached, len(t.Legs))
}
