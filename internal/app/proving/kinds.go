package proving

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/sim"
)

// kind is a kind of site, and the robots that it is for.
type kind struct {
	name  string
	robot func(dice) *robot
	build func(*site)
}

// kinds may be added to at the end: a kind's place is part of its seeds.
var kinds = []kind{
	{"rooms", drawWheeled, rooms},
	{"aisles", drawWheeled, aisles},
	{"dead-end", drawWheeled, deadEnd},
	{"corners", drawWheeled, corners},
	{"clutter", drawWheeled, clutter},
	{"people", drawWheeled, people},
	{"parked", drawWheeled, parked},
	{"behind", drawWheeled, behind},
	{"near", drawWheeled, near},
	{"tour", drawWheeled, tour},
	{"ceiling", drawQuadcopter, ceiling},
	{"tall-wall", drawQuadcopter, tallWall},
	{"woods", drawQuadcopter, woods},
}

// rooms has four rooms with doors between them. One of the doors may be missing.
func rooms(s *site) {
	x, y := s.units(2.2, 3), s.units(2, 2.6)
	s.hall(2*x, 2*y)
	shut := s.IntN(6)
	for i, w := range []area{{x, 0, x, y}, {x, y, x, 2 * y}, {0, y, x, y}, {x, y, 2 * x, y}} {
		if i == shut {
			s.wall(w.x0, w.y0, w.x1, w.y1)
		} else {
			s.partition(w.x0, w.y0, w.x1, w.y1)
		}
	}
	s.stop(area{0, 0, x, y})
	s.stop(area{x, y, 2 * x, 2 * y})
}

// aisles has the robot go from between two racks to another aisle.
func aisles(s *site) {
	aisle, rack, end, length := s.passage(), s.units(0.4, 0.7), s.units(1, 1.4), s.units(3, 5)
	s.hall(length+2*end, 3*aisle+2*rack)
	for _, y := range []float64{aisle, 2*aisle + rack} {
		s.block(area{end, y, end + length, y + rack}, 0, 0)
	}
	for _, i := range s.Perm(3)[:2] {
		s.stops = append(s.stops, r3.Vec{X: end + s.between(0, length), Y: aisle/2 + float64(i)*(aisle+rack)})
	}
	s.Heading = math.Pi * float64(s.IntN(2))
}

// deadEnd has an aisle that is shut at its far end. The robot must go in and come out again, or get to behind it.
func deadEnd(s *site) {
	half, mouth := (s.passage()+thickness)/2, 2*s.unit
	end := mouth + s.units(2, 3.5)
	first, last := s.hall(end+1.5*s.unit, 2*half+2.4*s.unit).ends(1.4 * s.unit)
	y := s.size.Y / 2
	s.wall(mouth, y-half, end, y-half)
	s.wall(end, y-half, end, y+half)
	s.wall(end, y+half, mouth, y+half)
	s.stop(first)
	if s.chance(0.7) {
		s.stops = append(s.stops, r3.Vec{X: end - s.reach - s.units(0.25, 0.6), Y: y})
		last = first
	}
	s.stop(last)
}

// corners has a corridor in the shape of a Z or a U.
func corners(s *site) {
	width, x := s.passage()+s.between(0, 1)*(s.reach-s.width/2), s.units(3, 5)
	y := 2*width + s.units(0.3, 2)
	s.hall(x, y)
	s.stops, s.Heading = []r3.Vec{{X: 0.6 * s.unit, Y: width / 2}, {X: 0.6 * s.unit, Y: y - width/2}}, 0
	if s.chance(0.5) {
		s.block(area{0, width, x - width, y - width}, 0, 0)
		return
	}
	s.block(area{0, width, (x - width) / 2, y}, 0, 0)
	s.block(area{(x + width) / 2, 0, x, y - width}, 0, 0)
	s.stops[1].X = x - 0.6*s.unit
}

func clutter(s *site) {
	floor := s.hall(s.units(6, 8), s.units(3, 4))
	s.furnish(area{1.5 * s.unit, 0, floor.x1 - 1.5*s.unit, floor.y1}, 10+s.IntN(12))
	s.cross(floor)
}

func people(s *site) {
	s.cross(s.hall(4+s.units(3, 5), 3+s.units(2, 3)))
	s.walkers = 2 + s.IntN(4)
}

// parked has the robot start 4 to 15 cm beside a wall.
func parked(s *site) {
	floor := s.hall(s.units(4, 6), s.units(2.5, 3.5))
	s.stops = []r3.Vec{{X: floor.x1 / 2, Y: s.width/2 + s.between(0.04, 0.15)}}
	s.Heading = math.Pi * float64(s.IntN(2))
	s.stop(floor)
}

// behind has the goal just behind a screen, and often behind the robot too.
func behind(s *site) {
	floor := s.hall(s.units(4.5, 6), s.units(4, 5))
	x, y, half := floor.x1/2, floor.y1/2, s.units(0.5, 1)
	s.wall(x, y-half, x, y+half)
	if s.chance(0.5) { // wings make a trap of it
		s.wall(x, y-half, x-half, y-half)
		s.wall(x, y+half, x-half, y+half)
	}
	s.stop(area{0, y - half, x - half, y + half})
	s.stop(area{x, y - half/2, x + s.unit, y + half/2})
}

// near has the goal close to a wall or a thing.
func near(s *site) {
	floor := s.hall(s.units(4, 5), s.units(3, 4))
	first, last := floor.ends(floor.x1 / 2)
	s.furnish(last, 4)
	s.stop(first)
	s.stopNear(last)
}

// tour has three goals in a row in two furnished rooms, one of them close to something.
func tour(s *site) {
	floor := s.hall(s.units(5, 6), s.units(2.5, 3.5))
	s.partition(floor.x1/2, 0, floor.x1/2, floor.y1)
	s.furnish(floor, 4)
	first, last := floor.ends(floor.x1 / 2)
	s.stop(first)
	s.stop(last)
	s.stopNear(floor)
	s.stop(first)
}

// ceiling has two furnished rooms under one, and a door between them.
func ceiling(s *site) {
	floor := s.hall(s.between(8, 11), s.between(4.5, 6.5))
	s.size.Z = s.between(2.4, 3.4)
	s.block(floor, s.size.Z, s.size.Z+thickness)
	s.partition(floor.x1/2, 0, floor.x1/2, floor.y1)
	s.furnish(floor, s.IntN(4))
	s.cross(floor)
}

// tallWall stands in the open between the start and the goal. It may have a top.
func tallWall(s *site) {
	half, top := s.between(1.5, 4), 0.0
	floor := s.ground(s.between(6, 10), 2*half+3)
	if s.chance(0.5) {
		top = s.between(2.5, 6)
	}
	s.size.Z = max(top+1, 2.5)
	s.block(area{floor.x1/2 - thickness, 1.5, floor.x1/2 + thickness, floor.y1 - 1.5}, 0, top)
	s.cross(area{0, floor.y1/2 - 1, floor.x1, floor.y1/2 + 1})
}

// woods has trunks, some of them with crowns, and one goal or two.
func woods(s *site) {
	floor := s.ground(s.between(10, 13), 9)
	s.size.Z = 3
	for range 12 + s.IntN(14) {
		p := s.within(floor.inset(1.2))
		s.Obstacles = append(s.Obstacles, sim.Circle{Center: []float64{p.X, p.Y}, Radius: s.between(0.08, 0.3)})
		if s.chance(0.4) {
			s.Obstacles = append(s.Obstacles, sim.Circle{Center: []float64{p.X, p.Y, s.between(2.2, 3.5)}, Radius: s.between(0.6, 1.1)})
		}
	}
	s.cross(area{0, 2.5, floor.x1, 6.5})
	if s.chance(0.3) {
		s.stop(floor.inset(2))
	}
}

// addWalkers has people pace to and fro over the robot's way. None comes near a stop, or near a robot that keeps
// to the way's times. It reports whether it found enough of them.
func (s *site) addWalkers(w way) bool {
	const radius = 0.25
	floor, apart := area{0, 0, s.size.X, s.size.Y}.inset(2*radius), s.reach+radius+2*s.margin
	for try := 0; try < 200 && len(s.Movers) < s.walkers; try++ {
		a, b := s.within(floor), s.within(floor)
		length := r3.Norm(r3.Sub(a, b))
		span := length / s.between(0.5, 1.4)
		began := -s.between(0, 2*span)
		m := sim.Mover{Radius: radius, Path: [][3]float64{{began, a.X, a.Y}, {began + span, b.X, b.Y}, {began + 2*span, a.X, a.Y}}, Period: 2 * span}
		onWay, atStop := false, false
		for t := 0.0; t < span; t += 0.05 {
			atStop = atStop || slices.ContainsFunc(s.stops, func(p r3.Vec) bool { return from(&m, began+t, p) < apart+radius })
			onWay = onWay || w.passes(func(_ float64, p r3.Vec) bool { return from(&m, began+t, p) < radius })
		}
		if length > 3 && onWay && !atStop && !w.passes(func(t float64, p r3.Vec) bool { return from(&m, t, p) < apart }) {
			s.Movers = append(s.Movers, m)
		}
	}
	return len(s.Movers) == s.walkers
}

// from returns how far a person's centre is from p at a time.
func from(m *sim.Mover, t float64, p r3.Vec) float64 {
	at, _ := m.At(t)
	return math.Hypot(at[0]-p.X, at[1]-p.Y)
}
