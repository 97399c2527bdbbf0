package proving

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/sim"
)

// site is a robot's scene and task while they are drawn. It lies between the origin and size.
type site struct {
	robot
	dice
	size r3.Vec
	// unit is the length by which sites grow with their robot: room to turn on the spot with ease.
	unit float64
	// stops are the start and then the goals.
	stops []r3.Vec
	// walkers is how many people are to be added, once a way is known.
	walkers int
}

// area is a rectangle of the floor.
type area struct{ x0, y0, x1, y1 float64 }

func (a area) inset(by float64) area { return area{a.x0 + by, a.y0 + by, a.x1 - by, a.y1 - by} }

// ends returns the strips of some depth at either end, along x.
func (a area) ends(depth float64) (first, last area) {
	return area{a.x0, a.y0, a.x0 + depth, a.y1}, area{a.x1 - depth, a.y0, a.x1, a.y1}
}

const thickness = 0.2 // of walls, in m

// ground gives the site its size, and returns its floor.
func (s *site) ground(x, y float64) area {
	s.size.X, s.size.Y = x, y
	return area{0, 0, x, y}
}

// hall is ground with walls round it.
func (s *site) hall(x, y float64) area {
	floor := s.ground(x, y)
	a := floor.inset(-thickness / 2)
	s.wall(a.x0, a.y0, a.x1, a.y0)
	s.wall(a.x1, a.y0, a.x1, a.y1)
	s.wall(a.x1, a.y1, a.x0, a.y1)
	s.wall(a.x0, a.y1, a.x0, a.y0)
	return floor
}

func (s *site) wall(x0, y0, x1, y1 float64) {
	s.Walls = append(s.Walls, sim.Wall{From: [2]float64{x0, y0}, To: [2]float64{x1, y1}, Thickness: thickness})
}

// partition adds a wall with a door anywhere in it.
func (s *site) partition(x0, y0, x1, y1 float64) {
	length, opening := math.Hypot(x1-x0, y1-y0), s.passage()+thickness
	from := s.between(thickness, length-opening-thickness) / length
	to := from + opening/length
	s.wall(x0, y0, x0+from*(x1-x0), y0+from*(y1-y0))
	s.wall(x0+to*(x1-x0), y0+to*(y1-y0), x1, y1)
}

// block fills an area between two heights, or without end if those are zero.
func (s *site) block(a area, bottom, top float64) {
	s.Boxes = append(s.Boxes, sim.Box{
		Center: [2]float64{(a.x0 + a.x1) / 2, (a.y0 + a.y1) / 2}, Size: [2]float64{a.x1 - a.x0, a.y1 - a.y0}, Heights: [2]float64{bottom, top},
	})
}

// furnish scatters posts and boxes. Some boxes are low, if the robot has a cloud that shows them.
func (s *site) furnish(a area, count int) {
	for range count {
		p := s.within(a)
		if s.chance(0.5) {
			s.Obstacles = append(s.Obstacles, sim.Circle{Center: []float64{p.X, p.Y}, Radius: s.between(0.04, 0.2*s.unit)})
			continue
		}
		box := sim.Box{Center: [2]float64{p.X, p.Y}, Size: [2]float64{s.units(0.2, 0.8), s.units(0.2, 0.5)}, Heading: s.between(0, math.Pi)}
		if s.Senses(sim.ByPoints) && s.chance(0.5) {
			box.Heights[1] = s.between(0.75, 1) * max(s.Body.Height, p.Z)
		}
		s.Boxes = append(s.Boxes, box)
	}
}

func (s *site) units(low, high float64) float64 { return s.unit * s.between(low, high) }

// passage returns the width of a door or an aisle.
func (s *site) passage() float64 { return s.width*s.between(1.15, 2) + 2*s.margin }

// within returns a point of the area, or over it for a flight.
func (s *site) within(a area) r3.Vec {
	p := r3.Vec{X: s.between(a.x0, a.x1), Y: s.between(a.y0, a.y1)}
	if s.flies() {
		p.Z = s.between(0.8, 1.8)
	}
	return p
}

// stopAt adds a stop in the area, whose distance from the nearest surface is in a range. If none is
// found it adds any, and the search judges that.
func (s *site) stopAt(a area, nearest, farthest float64) {
	var p r3.Vec
	for range 1000 {
		p = s.within(a)
		distance := s.Distance([3]float64{p.X, p.Y, p.Z})
		if distance >= nearest && distance <= farthest && (s.stops == nil || r3.Norm(r3.Sub(p, s.stops[len(s.stops)-1])) > s.unit) {
			break
		}
	}
	s.stops = append(s.stops, p)
}

// stop adds one at which the robot can turn on the spot.
func (s *site) stop(a area) { s.stopAt(a, s.reach+2*s.margin, math.Inf(1)) }

// stopNear adds one that leaves a few centimetres beside the robot.
func (s *site) stopNear(a area) { s.stopAt(a, s.width/2+0.06, s.width/2+0.2) }

// cross has the robot go from one end of the floor to the other.
func (s *site) cross(floor area) {
	first, last := floor.ends(1.3 * s.unit)
	s.stop(first)
	s.stop(last)
}

// scenario returns the site turned about the origin, so that no wall lies along an axis of the robot's odometry.
func (s *site) scenario() *sim.Scenario {
	angle := s.between(-math.Pi, math.Pi)
	turn := func(points ...[]float64) {
		for _, p := range points {
			v := r2.Rotate(r2.Vec{X: p[0], Y: p[1]}, angle, r2.Vec{})
			p[0], p[1] = v.X, v.Y
		}
	}
	var stops [][]float64
	for _, p := range s.stops {
		stops = append(stops, []float64{p.X, p.Y, p.Z}[:len(s.Start)])
	}
	turn(stops...)
	s.Start, s.Goal, s.Then, s.Heading = stops[0], stops[1], stops[2:], s.Heading+angle
	for _, o := range s.Obstacles {
		turn(o.Center)
	}
	for i := range s.Walls {
		turn(s.Walls[i].From[:], s.Walls[i].To[:])
	}
	for i := range s.Boxes {
		turn(s.Boxes[i].Center[:])
		s.Boxes[i].Heading += angle
	}
	for _, m := range s.Movers {
		for i := range m.Path {
			turn(m.Path[i][1:])
		}
	}
	return &s.Scenario
}
