package route

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const droneRadius = 0.25

func drone(start, goal r3.Vec, obstacles ...[]geom.Obstacle) *Query {
	return &Query{
		Outline: geom.Circle(droneRadius), Spatial: true, Ceiling: math.Inf(1), Margin: 0.1, Roomy: 0.5, TopSpeed: 2, TopTurn: 2, Dt: 0.05,
		Start: start, Goal: goal, Obstacles: slices.Concat(obstacles...),
	}
}

// block is the box between two corners.
func block(x0, y0, z0, x1, y1, z1 float64) []geom.Obstacle {
	box := geom.Box{Axes: [3]r3.Vec{{X: 1}, {Y: 1}, {Z: 1}}, Half: [3]float64{(x1 - x0) / 2, (y1 - y0) / 2, (z1 - z0) / 2}}
	return []geom.Obstacle{{Center: r3.Vec{X: (x0 + x1) / 2, Y: (y0 + y1) / 2, Z: (z0 + z1) / 2}, Box: &box}}
}

// window is a wall at x = 3, 20 m wide and 10 m high, with a square hole.
func window(y, z, half float64) []geom.Obstacle {
	return slices.Concat(block(3, -10, 0, 3.1, y-half, 10), block(3, y+half, 0, 3.1, 10, 10), block(3, -10, 0, 3.1, 10, z-half), block(3, -10, z+half, 3.1, 10, 10))
}

// shed is four walls and a roof round (x, 0).
func shed(x, half, height float64) []geom.Obstacle {
	return slices.Concat(block(x-half, -half, 0, x-half, half, height), block(x+half, -half, 0, x+half, half, height),
		block(x-half, -half, 0, x+half, -half, height), block(x-half, half, 0, x+half, half, height), block(x-half, -half, height, x+half, half, height))
}

// wood is 300 trunks on 30 m square.
func wood(random *rand.Rand) (trunks []geom.Obstacle) {
	for range 300 {
		trunks = append(trunks, post(30*random.Float64(), 30*random.Float64()-15, 0.1+0.15*random.Float64())...)
	}
	return trunks
}

// cloud is a wall at x = 4, 20 m wide and 5 m high, of 10,000 balls.
func cloud() (obstacles []geom.Obstacle) {
	for i := range 10_000 {
		obstacles = append(obstacles, geom.Obstacle{Center: r3.Vec{X: 4, Y: float64(i/50)/10 - 10, Z: float64(i%50) / 10}, Radius: 0.17})
	}
	return obstacles
}

// listed is a Map that looks at every obstacle.
type listed []geom.Obstacle

func (l listed) Bounds() (low, high r3.Vec) { return cube(-10), cube(10) }

func (l listed) Near(dst []geom.Obstacle, _ r3.Vec, _ float64) []geom.Obstacle {
	return append(dst, l...)
}

// ballClearance moves the drone along a path, past every obstacle and the floor, without the index.
func ballClearance(p *Path, q *Query) float64 {
	least := math.Inf(1)
	for s := 0.0; s < p.Length(); s += 0.03 {
		least = min(least, leastClearance(p.At(s), q.Obstacles, q.Floor))
	}
	return least - droneRadius
}

func heights(p *Path) (lowest, highest float64) {
	lowest, highest = math.Inf(1), math.Inf(-1)
	for _, at := range p.points {
		lowest, highest = min(lowest, at.Z), max(highest, at.Z)
	}
	return lowest, highest
}

// await returns the first answer to a query. It must come within a number of steps, each of bounded work.
func await(t *testing.T, q *Query, steps int) (*Course, Outcome) {
	t.Helper()
	var r Router
	var c *Course
	for step := range steps {
		var outcome Outcome
		c, outcome = r.Chart(q, c)
		q.Now += 50 * time.Millisecond
		if float64(r.ground.work) > q.Dt/3*1e9 {
			t.Errorf("step %d takes %d units of work", step, r.ground.work)
		}
		if outcome != Searching {
			t.Logf("the answer comes in step %d", step+1)
			return c, outcome
		}
	}
	t.Fatalf("there is no answer in %d steps", steps)
	return nil, Searching
}

func TestNearObstaclesAgreeWithBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	point := func() r3.Vec {
		return r3.Vec{X: 8*random.Float64() - 4, Y: 8*random.Float64() - 4, Z: 4 * random.Float64()}
	}
	for range 50 {
		q := drone(r3.Vec{}, r3.Vec{})
		for i := range 30 {
			o := geom.Obstacle{Center: point(), Radius: math.Pow(random.Float64(), 4), Cylinder: i%3 == 0}
			if i%5 == 0 {
				o.Box = block(0, 0, 0, 20*o.Radius, random.Float64(), random.Float64())[0].Box
			}
			q.Obstacles = append(q.Obstacles, o)
		}
		var g ground
		g.reset(q)
		for range 50 {
			p := point()
			if got, want := g.freeRadiusAt(p), min(g.reach(), leastClearance(p, q.Obstacles, 0)); math.Abs(got-want) > 1e-9 {
				t.Fatalf("the free radius at %v is %g, want %g", p, got, want)
			}
		}
	}
}

func TestOpenAirIsCrossedInAStraightLine(t *testing.T) {
	for _, way := range []r3.Vec{{X: 8, Y: 3, Z: 2}, {Z: 5}, {X: 0.1, Z: -4}, {X: -6, Y: 9, Z: -7}, {X: 0.05, Z: 0.05}} {
		q := drone(r3.Vec{Z: 10}, r3.Add(r3.Vec{Z: 10}, way))
		if c, _ := await(t, q, 1); c.Path.End() != q.Goal || c.Left > 1.001*geom.Norm(way) {
			t.Errorf("the route by %v takes %.3f m, want %.3f", way, c.Left, geom.Norm(way))
		}
	}
}

func TestRouteRoundASphereIsNearlyTheShortest(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for range 10 {
		axis := geom.Direction(r3.Vec{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()})
		q := drone(r3.Scale(-5, axis), r3.Scale(5, axis), []geom.Obstacle{{Radius: 1.5}})
		q.Floor = math.Inf(-1)
		c, _ := settle(new(Router), q, nil)
		// The shortest way that keeps a clearance is two tangents and an arc.
		clearance := ballClearance(c.Path, q)
		radius := 1.5 + droneRadius + clearance
		shortest := 2*math.Sqrt(25-radius*radius) + 2*radius*math.Asin(radius/5)
		if clearance < 0.8*q.Roomy || clearance > 1.2*q.Roomy || math.Abs(c.Left/shortest-1) > 0.02 {
			t.Errorf("along %v the length is %.3f, want %.3f; the clearance is %.3f", axis, c.Left, shortest, clearance)
		}
	}
}

func TestWallIsPassedTheCheapestWay(t *testing.T) {
	for name, scene := range map[string]struct {
		obstacles []geom.Obstacle
		// The route passes x = 3.05 within slack of this point.
		y, z, slack float64
	}{
		"over":    {block(3, -10, 0, 3.1, 10, 2.5), 0, 3.25, 0.15},
		"over 5":  {block(3, -20, 0, 3.1, 20, 5), 0, 5.75, 0.3},
		"under":   {block(3, -10, 1.2, 3.1, 10, 9), 0, 0.6, 0.1},
		"round":   {block(3, -10, 0, 3.1, 1, 9), 1.75, 1.5, 0.15},
		"through": {window(1.3, 2.7, 0.5), 1.3, 2.7, 0.05},
	} {
		t.Run(name, func(t *testing.T) {
			q := drone(r3.Vec{Z: 1.5}, r3.Vec{X: 6, Z: 1.5}, scene.obstacles)
			await(t, q, 15)
			c, _ := settle(new(Router), q, nil)
			want := r3.Vec{X: 3.05, Y: scene.y, Z: scene.z}
			if at := c.Path.At(c.Path.Project(want, 0, c.Left, 0)); geom.Distance(at, want) > scene.slack || ballClearance(c.Path, q) < 0.2 {
				t.Errorf("it passes at %.2f, with a clearance of %.3f m", at, ballClearance(c.Path, q))
			}
			q.Map, q.Obstacles = listed(q.Obstacles), nil
			if mapped, _ := settle(new(Router), q, nil); math.Abs(mapped.Left/c.Left-1) > 0.02 {
				t.Errorf("it takes %.2f m among the obstacles of a map, and %.2f m among listed ones", mapped.Left, c.Left)
			}
		})
	}
}

func TestOnlyWindowIsOpenIfTheBallFits(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 10))
	for i := range 18 {
		spare := []float64{0.06, -0.04, 0.15}[i%3]
		q := drone(r3.Vec{X: 1.5, Z: 1.5}, r3.Vec{X: 4.5, Z: 1.5}, window(2*random.Float64()-1, 1+random.Float64(), droneRadius+spare), block(1, -10, 3, 5, 10, 3))
		q.Area = []float64{1.3, -1.5, 4.7, 1.5}
		c, outcome := settle(new(Router), q, nil)
		if (outcome == Found) != (spare > 0) || outcome == Found && ballClearance(c.Path, q) < spare-0.03 {
			t.Errorf("case %d: with %g m to spare, the outcome is %d and the clearance %.3f m", i, spare, outcome, ballClearance(c.Path, q))
		}
	}
}

func TestTightStartIsLeftWithoutComingNearer(t *testing.T) {
	for _, start := range []r3.Vec{{}, {Z: 0.1}, {Z: 0.3}, {X: 2.85, Z: 1}, {X: 2.8, Z: 0.05}} {
		q := drone(start, r3.Vec{X: 6, Z: 1}, block(3, -10, 0, 3.1, 10, 2))
		c, outcome := await(t, q, 15)
		least := leastClearance(start, q.Obstacles, 0) - droneRadius
		if outcome != Found || ballClearance(c.Path, q) < least-0.02 || c.Room(1.5) < q.Margin {
			t.Errorf("from %v the outcome is %d, and the clearance %.3f m at least and %.3f m later", start, outcome, ballClearance(c.Path, q), c.Room(1.5))
		}
	}
}

func TestWoodIsCrossedLevel(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 12))
	for range 5 {
		q := drone(r3.Vec{X: -1, Z: 1.5}, r3.Vec{X: 31, Y: 10*random.Float64() - 5, Z: 1.5}, wood(random))
		await(t, q, 5)
		trail := drive(t, q)
		if lowest, highest := heights(trail); lowest < 1.3 || highest > 1.7 || trail.Length() > 38 || ballClearance(trail, q) < q.Margin {
			t.Errorf("it takes %.1f m, from %.2f to %.2f m high, with a clearance of %.3f m", trail.Length(), lowest, highest, ballClearance(trail, q))
		}
	}
}

func TestCloudIsFlownOver(t *testing.T) {
	q := drone(r3.Vec{Z: 1.5}, r3.Vec{X: 8, Z: 1.5}, cloud())
	// Two slants to 0.75 m above the top come to 11.8 m.
	if c, _ := await(t, q, 30); c.Left > 13 || ballClearance(c.Path, q) < 0.3 {
		t.Errorf("it takes %.1f m, with a clearance of %.3f m", c.Left, ballClearance(c.Path, q))
	}
}

func TestWalledInGoalOrStartIsClosed(t *testing.T) {
	outside, inside := r3.Vec{Z: 1.5}, r3.Vec{X: 10, Z: 1.5}
	for name, q := range map[string]*Query{
		"goal":  drone(outside, inside, shed(10, 2, 3), block(40, 40, 0, 41, 41, 20)),
		"start": drone(inside, outside, shed(10, 2, 3)),
		"ring":  drone(outside, inside, fence(8, -2, 12, -2, 12, 2, 8, 2, 8, -2)),
	} {
		t.Run(name, func(t *testing.T) {
			if _, outcome := await(t, q, 40); outcome != Closed {
				t.Errorf("the outcome is %d", outcome)
			}
		})
	}
}

func TestWantedPathIsKeptInSpace(t *testing.T) {
	// It climbs straight up, grazes a sphere, meets a wall and slants down.
	wanted := NewPath([]r3.Vec{{Z: 1}, {Z: 3}, {X: 12, Z: 3}, {X: 12, Y: 4, Z: 1}})
	q := drone(wanted.At(0), wanted.End(), []geom.Obstacle{{Center: r3.Vec{X: 2, Z: 2.2}, Radius: 0.5}}, block(7, -10, 0, 7.1, 10, 3.5))
	q.Wanted = wanted
	trail := drive(t, q)
	if clearance := ballClearance(trail, q); clearance < q.Margin {
		t.Errorf("the least clearance is %.3f m", clearance)
	}
	for _, p := range []r3.Vec{{Z: 2}, {X: 4.5, Z: 3}, {X: 11, Z: 3}, {X: 12, Z: 3}, {X: 12, Y: 2, Z: 2}} {
		if at := trail.At(trail.Project(p, 0, math.Inf(1), 0)); geom.Distance(at, p) > 0.07 {
			t.Errorf("it passes %v at %v", p, at)
		}
	}
}

// leastClearance returns the distance from p to the nearest obstacle or the floor.
func leastClearance(p r3.Vec, obstacles []geom.Obstacle, floor float64) float64 {
	return geom.LeastClearanceWithin(p, obstacles, p.Z-floor)
}
