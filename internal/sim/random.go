package sim

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// Clutter describes cylinders that are scattered anew for each seed, between
// the start and the goal. A scene is kept only if it has a way through and the
// straight way is blocked. Gaps may be of any width, also too narrow to pass.
type Clutter struct {
	// Count and Radius are ranges.
	Count  [2]int     `yaml:"count" required:"true" range:"1 100"`
	Radius [2]float64 `yaml:"radius" required:"true" range:"0.01 100"`
	// Width is that of the strip in which the centres lie, in m.
	Width float64 `yaml:"width" required:"true" range:"0 1000"`
	// Room is the clearance, in m, that the way through has at the least, and
	// with it the start and the goal.
	Room float64 `yaml:"room" required:"true" range:"0 100"`
}

// Draw returns the scenario of one run: with its clutter in place, its own
// robot within the range of Vary, and nothing left to chance but disturbances.
func (s *Scenario) Draw(seed uint64) (*Scenario, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	drawn := *s
	drawn.Clutter, drawn.Vary = nil, 0
	drawn.Body = s.Body.varied(s.Vary, s.random(seed, bodyStream))
	if s.Clutter == nil {
		return &drawn, nil
	}
	random := s.random(seed, sceneStream)
	drawn.Heading += math.Pi * (2*random.Float64() - 1)
	for range 200 {
		drawn.Obstacles = append(slices.Clone(s.Obstacles), s.scatter(random)...)
		if drawn.straightWayBlocked() && drawn.hasWayThrough(s.Clutter) {
			return &drawn, nil
		}
	}
	return nil, errors.New("clutter: none of 200 scenes has a way through and no straight one; change count, radius, width or room")
}

// scatter draws the cylinders, leaving the start and the goal free.
func (s *Scenario) scatter(random *rand.Rand) []Circle {
	c := s.Clutter
	start, goal := plane(s.Start), plane(s.Goal)
	span := r2.Sub(goal, start)
	across := r2.Scale(c.Width, r2.Unit(r2.Vec{X: -span.Y, Y: span.X}))
	count := c.Count[0] + random.IntN(c.Count[1]-c.Count[0]+1)
	var circles []Circle
	for try := 0; len(circles) < count && try < 20*count; try++ {
		radius := c.Radius[0] + random.Float64()*(c.Radius[1]-c.Radius[0])
		p := r2.Add(start, r2.Add(r2.Scale(random.Float64(), span), r2.Scale(random.Float64()-0.5, across)))
		if min(r2.Norm(r2.Sub(p, start)), r2.Norm(r2.Sub(p, goal))) > radius+s.Body.reach()+c.Room {
			circles = append(circles, Circle{[]float64{p.X, p.Y}, radius})
		}
	}
	return circles
}

func (s *Scenario) straightWayBlocked() bool {
	return slices.ContainsFunc(s.Obstacles, func(c Circle) bool {
		p := plane(c.Center)
		return len(c.Center) == 2 && r2.Norm(r2.Sub(p, nearestOnSegment(p, plane(s.Start), plane(s.Goal)))) < c.Radius
	})
}

// hasWayThrough floods a grid that is aligned with the strip, and reaches a
// little beyond it, from the start.
func (s *Scenario) hasWayThrough(c *Clutter) bool {
	const cells = 60 // from the start to the goal
	start := position(s.Start)
	along := r2.Scale(1.0/cells, r2.Sub(plane(s.Goal), plane(s.Start)))
	border := min(int((c.Width/2+c.Radius[1]+s.Body.reach()+c.Room)/r2.Norm(along))+1, 4*cells)
	seen, needed, solids := map[[2]int]bool{{}: true}, s.Body.reach()+c.Room, s.solids()
	for open := [][2]int{{}}; len(open) > 0; {
		cell := open[len(open)-1]
		open = open[:len(open)-1]
		if cell == [2]int{cells, 0} {
			return true
		}
		for _, move := range [][2]int{{-1, 0}, {0, 1}, {0, -1}, {1, 0}} {
			next := [2]int{cell[0] + move[0], cell[1] + move[1]}
			if seen[next] || next[0] < 0 || next[0] > cells || next[1] < -border || next[1] > border {
				continue
			}
			seen[next] = true
			i, j := float64(next[0]), float64(next[1])
			p := [3]float64{start[0] + i*along.X - j*along.Y, start[1] + i*along.Y + j*along.X, start[2]}
			if solids.distance(p) >= needed {
				open = append(open, next)
			}
		}
	}
	return false
}
