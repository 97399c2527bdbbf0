package proving

import (
	"container/heap"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/sim"
)

// grid has cubic cells over a site, in one layer for a wheeled robot. A cell is open if the robot's inner
// circle may fit anywhere in it, so every way that the robot can take runs through open cells.
type grid struct {
	side  float64
	count [3]int
	open  []bool
	// steps lead to a cell's neighbours, and stretch is the most by which a path of them exceeds the straight line.
	steps   []r3.Vec
	stretch float64
}

func newGrid(s *site) *grid {
	g, dimensions := &grid{side: s.width / 5, stretch: 1.083}, 2
	if s.flies() {
		g.side, g.stretch, dimensions = thickness, 1.129, 3
	}
	g.count = [3]int{int(s.size.X/g.side) + 2, int(s.size.Y/g.side) + 2, int(s.size.Z/g.side) + 1}
	for i := range 27 {
		step := r3.Vec{X: float64(i%3 - 1), Y: float64(i/3%3 - 1), Z: float64(i/9 - 1)}
		if step != (r3.Vec{}) && (s.flies() || step.Z == 0) {
			g.steps = append(g.steps, r3.Scale(g.side, step))
		}
	}
	clearance := s.Gauge(sim.Body{Radius: s.inner})
	g.open = make([]bool, g.count[0]*g.count[1]*g.count[2])
	for i := range g.open {
		g.open[i] = clearance(g.centre(i), 0) > -g.side*math.Sqrt(float64(dimensions))/2
	}
	return g
}

func (g *grid) centre(i int) r3.Vec {
	return r3.Scale(g.side, r3.Vec{X: float64(i % g.count[0]), Y: float64(i / g.count[0] % g.count[1]), Z: float64(i / g.count[0] / g.count[1])})
}

// cell returns the one that holds p, and whether that is on the grid and open.
func (g *grid) cell(p r3.Vec) (i int, open bool) {
	for axis, v := range [3]float64{p.Z, p.Y, p.X} {
		k := int(math.Floor(v/g.side + 0.5))
		if k < 0 || k >= g.count[2-axis] {
			return 0, false
		}
		i = i*g.count[2-axis] + k
	}
	return i, g.open[i]
}

// distances returns the length of the shortest path from each cell to the goal's, by Dijkstra's algorithm.
func (g *grid) distances(goal r3.Vec) []float64 {
	distances := make([]float64, len(g.open))
	for i := range distances {
		distances[i] = math.Inf(1)
	}
	var frontier queue[int]
	reach := func(p r3.Vec, distance float64) {
		if i, open := g.cell(p); open && distance < distances[i] {
			distances[i] = distance
			heap.Push(&frontier, entry[int]{distance, i})
		}
	}
	reach(goal, 0)
	for len(frontier) > 0 {
		if e := heap.Pop(&frontier).(entry[int]); e.cost == distances[e.item] {
			here := g.centre(e.item)
			for _, step := range g.steps {
				reach(r3.Add(here, step), e.cost+math.Sqrt(r3.Norm2(step)))
			}
		}
	}
	return distances
}

// shortest returns a lower bound on the length of any way between two points, given the distances to the second.
func (g *grid) shortest(from, to r3.Vec, distances []float64) float64 {
	i, _ := g.cell(from)
	return max(r3.Norm(r3.Sub(to, from)), distances[i]/g.stretch-2*g.side)
}

// fastest returns the least time in which a length is covered from rest to rest.
func (a ability) fastest(length float64) float64 {
	peak := min(a.speed, math.Sqrt(length*a.acceleration))
	return length/peak + peak/a.acceleration
}

// queue is a heap that gives the least cost first.
type queue[T any] []entry[T]

type entry[T any] struct {
	cost float64
	item T
}

func (q queue[T]) Len() int           { return len(q) }
func (q queue[T]) Less(i, j int) bool { return q[i].cost < q[j].cost }
func (q queue[T]) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue[T]) Push(e any)        { *q = append(*q, e.(entry[T])) }

func (q *queue[T]) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
