package route

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

func rectangle(length, width float64) geom.Outline {
	x, y := length/2, width/2
	return geom.Outline{Vertices: []r2.Vec{{X: x, Y: y}, {X: -x, Y: y}, {X: -x, Y: -y}, {X: x, Y: -y}}}
}

func jackal(goal r3.Vec, obstacles ...[]geom.Obstacle) *Query {
	return &Query{Outline: rectangle(0.508, 0.43), Margin: 0.02, TopSpeed: 2, TopTurn: 4, Dt: 0.1, Facing: r3.Vec{X: 1}, Goal: goal, Obstacles: slices.Concat(obstacles...)}
}

// fence is a row of points through the corners, given as x, y, x, y, …
func fence(corners ...float64) (obstacles []geom.Obstacle) {
	for i := 2; i < len(corners); i += 2 {
		for _, p := range (line{{X: corners[i-2], Y: corners[i-1]}, {X: corners[i], Y: corners[i+1]}}).even(0.03) {
			obstacles = append(obstacles, geom.Obstacle{Center: p, Cylinder: true})
		}
	}
	return obstacles
}

func post(x, y, radius float64) []geom.Obstacle {
	return []geom.Obstacle{{Center: r3.Vec{X: x, Y: y}, Radius: radius, Cylinder: true}}
}

// leastRoom slides the outline along a path, past every obstacle, without the index.
func leastRoom(p *Path, q *Query) float64 {
	least := math.Inf(1)
	for s := 0.0; s < p.Length(); s += 0.02 {
		at, heading := plane.Flat(p.At(s)), plane.Flat(p.Tangent(s))
		for _, o := range q.Obstacles {
			if d := r2.Sub(plane.Flat(o.Center), at); plane.Norm(d) < 2+o.Radius {
				room, _ := q.Outline.Clearance(r2.Vec{X: r2.Dot(heading, d), Y: r2.Cross(heading, d)})
				least = min(least, room-o.Radius)
			}
		}
	}
	return least
}

// settle charts until the search has an answer, and the band has come to rest.
func settle(r *Router, q *Query, c *Course) (*Course, Outcome) {
	outcome := Searching
	for i := 0; i < 3 || outcome == Searching && i < 1000; i++ {
		c, outcome = r.Chart(q, c)
		q.Now += 100 * time.Millisecond
	}
	return c, outcome
}

// advance moves the robot of a query along its course for a step.
func advance(q *Query, c *Course, speed float64) {
	q.Start, q.Facing, q.Speed = c.Path.At(speed*q.Dt), c.Path.Tangent(speed*q.Dt), speed
	q.Now += time.Duration(q.Dt * float64(time.Second))
	if q.Wanted != nil {
		q.Along = q.Wanted.Project(q.Start, c.Along, c.Along+0.5, 0.02)
	}
}

// crossingAt returns the y at which a path first reaches an x.
func crossingAt(p *Path, x float64) float64 {
	s := 0.0
	for s < p.Length() && p.At(s).X < x {
		s += 0.002
	}
	return p.At(s).Y
}

func TestOnlyGapIsOpenExactlyIfTheOutlineFits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 120 {
		q := jackal(r3.Vec{X: 2, Y: 3*random.Float64() - 1.5})
		if i%5 == 0 {
			q.Outline = geom.Circle(0.06 + 0.3*random.Float64())
		}
		spare := []float64{0.01, -0.01, 0.06}[i%3]
		y, half, depth := random.Float64(), q.Outline.Inscribed()+spare, float64(i%2)*0.8*random.Float64()
		q.Obstacles = fence(1+depth, y+half, 1, y+half, 1, 2, -1, 2, -1, -2, 1, -2, 1, y-half, 1+depth, y-half)
		q.Goal.X += depth
		turn, shift := r3.NewRotation(7*random.Float64(), r3.Vec{Z: 1}), r3.Vec{X: 5e6 * random.Float64(), Y: -random.Float64()}
		for j := range q.Obstacles {
			q.Obstacles[j].Center = r3.Add(shift, turn.Rotate(q.Obstacles[j].Center))
		}
		q.Start, q.Goal = shift, r3.Add(shift, turn.Rotate(q.Goal))
		c, outcome := settle(new(Router), q, nil)
		if (outcome == Found) != (spare > 0) {
			t.Fatalf("case %d: with %g m to spare on each side, the outcome is %d", i, spare, outcome)
		}
		if spare < q.Margin {
			// Lining up to the millimetre is left to the planner.
			q.Outline = geom.Circle(q.Outline.Inscribed() - 0.01)
		}
		if room := leastRoom(c.Path, q); outcome == Found && room < 0 {
			t.Errorf("case %d: the outline has %.3f m of room", i, room)
		}
	}
}

func TestRouteRunsDownTheMiddleOfAGapAndPrefersAWideOne(t *testing.T) {
	q := jackal(r3.Vec{X: 4}, fence(2, -9, 2, 0.3), fence(2, 1.05, 2, 9))
	if c, _ := settle(new(Router), q, nil); math.Abs(crossingAt(c.Path, 2)-0.675) > 0.03 || math.Abs(c.Room(c.Path.Length()/2)-leastRoom(c.Path, q)) > 0.02 {
		t.Errorf("it crosses at %.3f, want 0.675, with a room of %.3f", crossingAt(c.Path, 2), c.Room(c.Path.Length()/2))
	}
	q = jackal(r3.Vec{X: 4}, fence(2, -9, 2, -0.26), fence(2, 0.26, 2, 1), fence(2, 2.2, 2, 9))
	if c, _ := settle(new(Router), q, nil); crossingAt(c.Path, 2) < 1 {
		t.Error("it squeezes through, though a wide gap is near")
	}
}

func TestLongRobotLinesUpForADoorAndAvoidsABendThatItCannotTake(t *testing.T) {
	q := jackal(r3.Vec{X: 4, Y: 2}, fence(2, -9, 2, -0.32), fence(2, 0.32, 2, 9))
	q.Outline, q.Start = rectangle(1.2, 0.5), r3.Vec{X: 0.5, Y: 2}
	if c, _ := settle(new(Router), q, nil); leastRoom(c.Path, q) < 0.03 {
		t.Errorf("the outline has %.3f m of room in the door", leastRoom(c.Path, q))
	}
	q = jackal(r3.Vec{X: 3, Y: 3.5}, fence(1, -6, 1, -0.36, 3.36, -0.36, 3.36, 2), fence(1, 2, 1, 0.36, 2.64, 0.36, 2.64, 2, -6, 2))
	if c, _ := settle(new(Router), q, nil); c.Left > 7 {
		t.Errorf("a short robot takes %.1f m, and not the bend", c.Left)
	}
	q.Outline = rectangle(1.4, 0.43)
	if c, _ := settle(new(Router), q, nil); leastRoom(c.Path, q) < 0.03 {
		t.Errorf("a long robot has %.3f m of room", leastRoom(c.Path, q))
	}
}

func TestBoxIsPassedByItsTrueShape(t *testing.T) {
	box := func(y float64) []geom.Obstacle {
		axes := [3]r3.Vec{{X: 1}, {Y: 1}, {Z: 1}}
		return []geom.Obstacle{{Center: r3.Vec{X: 3, Y: y}, Cylinder: true, Box: &geom.Box{Axes: axes, Half: [3]float64{1, 4, 1}}}}
	}
	c, _ := settle(new(Router), jackal(r3.Vec{X: 6}, box(5.4), box(-3.4)), nil)
	if y := crossingAt(c.Path, 3); math.Abs(y-1) > 0.03 {
		t.Errorf("it crosses at %.3f, want 1", y)
	}
}

func TestSideFollowsTheHeadingAndIsKeptUnderNoise(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, side := range []float64{1, -1} {
		q, r := jackal(r3.Vec{X: 5}), new(Router)
		q.Facing, q.Speed = plane.Raised(plane.Unit(0.6*side)), 1.5
		var c *Course
		for i := range 40 {
			q.Obstacles = post(2, 0.04*random.NormFloat64(), 0.5)
			if c, _ = r.Chart(q, c); crossingAt(c.Path, 2)*side < 0 {
				t.Fatalf("at step %d it takes the other side", i)
			}
			q.Now, q.Facing = q.Now+100*time.Millisecond, r3.Vec{X: 1}
		}
	}
}

func TestRouteThatIsClosedIsReplacedInTheSameStep(t *testing.T) {
	q, r := jackal(r3.Vec{X: 6}, fence(3, -4, 3, -0.6), fence(3, 0.6, 3, 3)), new(Router)
	c, _ := settle(r, q, nil)
	q.Obstacles = append(q.Obstacles, fence(3, -0.6, 3, 0.6)...)
	if c, outcome := r.Chart(q, c); outcome != Found || leastRoom(c.Path, q) < 0.1 {
		t.Errorf("the outcome is %d, with %.3f m of room", outcome, leastRoom(c.Path, q))
	}
}

func TestFailedGapIsLeftForAWhileButNeverGivenUp(t *testing.T) {
	q, r := jackal(r3.Vec{X: 3}, fence(0.6, -3, 0.6, -0.4), fence(0.6, 0.4, 0.6, 3)), new(Router)
	c, _ := settle(r, q, nil)
	direct := func() bool { return math.Abs(crossingAt(c.Path, 0.6)) < 0.4 }
	fail := func() {
		q.Failed, q.Now = true, q.Now+3*time.Second
		c, _ = r.Chart(q, c)
		q.Failed = false
	}
	if !direct() {
		t.Fatal("the gap is not tried")
	}
	fail()
	for range 200 {
		if c, _ = r.Chart(q, c); direct() {
			t.Fatalf("the gap is tried again at %v", q.Now)
		}
		q.Now += 100 * time.Millisecond
	}
	q.Now += time.Minute
	if c, _ = settle(r, q, c); !direct() {
		t.Error("the failure is never forgotten")
	}
	q.Obstacles = append(q.Obstacles, fence(0.6, 3, -2, 3, -2, -3, 0.6, -3)...)
	for i := range 10 {
		if fail(); !direct() || c.Path.End() != q.Goal {
			t.Fatalf("the only gap is given up after %d failures", i+1)
		}
	}
}

func TestRouteStaysInTheArea(t *testing.T) {
	q := jackal(r3.Vec{X: 4}, fence(2, -0.5, 2, 2))
	q.Area = []float64{0, -0.6, 4, 3}
	c, _ := settle(new(Router), q, nil)
	for _, p := range c.Path.points {
		if p.X < 0 || p.X > 4 || p.Y < -0.6 || p.Y > 3 || c.Path.End() != q.Goal {
			t.Fatalf("the route passes %v", p)
		}
	}
	q.Area[3] = 2.1
	if _, outcome := settle(new(Router), q, nil); outcome != Closed {
		t.Errorf("with no way in the area, the outcome is %d", outcome)
	}
}

func TestFarGoalIsFoundAndAWalledOneIsClosedAtOnce(t *testing.T) {
	q := jackal(r3.Vec{X: 600, Y: 500}, fence(-1, 1, 1, 1, 1, -1, -1, -1))
	if c, outcome := settle(new(Router), q, nil); outcome != Found || c.Left > 830 || leastRoom(c.Path, q) < 0.1 {
		t.Errorf("the outcome is %d, after %.0f m", outcome, c.Left)
	}
	q.Obstacles = fence(599, 499, 601, 499, 601, 501, 599, 501, 599, 499)
	if _, outcome := new(Router).Chart(q, nil); outcome != Closed {
		t.Errorf("the outcome is %d", outcome)
	}
}

// drive returns the way that a robot takes along its courses.
func drive(t *testing.T, q *Query) *Path {
	t.Helper()
	var r Router
	var c *Course
	trail := []r3.Vec{q.Start}
	for range 3000 {
		var outcome Outcome
		if c, outcome = r.Chart(q, c); outcome == Closed {
			t.Fatalf("there is no way at %v", q.Start)
		}
		if c.Left < 0.01 {
			return NewPath(trail)
		}
		advance(q, c, 0.5)
		trail = append(trail, q.Start)
	}
	t.Fatalf("the robot is still at %v", q.Start)
	return nil
}

func TestWantedPathIsKeptInOrderAndLeftOnlyForObstacles(t *testing.T) {
	// A loop that crosses itself, with a graze, a post and a closed room on it.
	wanted := NewPath([]r3.Vec{{}, {X: 12}, {X: 12, Y: 6}, {X: 4, Y: 6}, {X: 4, Y: -12}})
	q := jackal(wanted.End(), post(2, 0.4, 0.2), post(8, 0, 0.3), fence(3, -3, 5, -3, 5, -8, 3, -8, 3, -3))
	q.Wanted = wanted
	trail := drive(t, q)
	if room := leastRoom(trail, q); room < q.Margin {
		t.Errorf("the least room is %.3f m", room)
	}
	s := 0.0
	for _, p := range []r3.Vec{{X: 4}, {X: 5.5}, {X: 11}, {X: 12}, {X: 12, Y: 6}, {X: 4, Y: 6}, {X: 4}, {X: 4, Y: -11}} {
		if s = trail.Project(p, s, math.Inf(1), 0.001); geom.Distance(trail.At(s), p) > 0.05 {
			t.Errorf("it passes %v at %v", p, trail.At(s))
		}
	}
	if y := crossingAt(trail, 2); y < -0.25 {
		t.Errorf("a graze takes it %.2f m aside", -y)
	}
}

func TestWantedPathIsJoinedRoundAWall(t *testing.T) {
	q := jackal(r3.Vec{X: 5, Y: 2}, fence(-1, 1, 2, 1))
	q.Wanted = NewPath([]r3.Vec{{Y: 2}, q.Goal})
	if trail := drive(t, q); leastRoom(trail, q) < 0.1 {
		t.Errorf("the least room is %.3f m", leastRoom(trail, q))
	}
}

// building is a map 200 m square of rooms 5 m square, whose walls have a door or not by a hash.
type building struct{}

func (building) Bounds() (low, high r3.Vec) { return r3.Vec{}, r3.Vec{X: 200, Y: 200} }

func (building) Near(dst []geom.Obstacle, centre r3.Vec, reach float64) []geom.Obstacle {
	for axis, p := range [2]r2.Vec{plane.Flat(centre), {X: centre.Y, Y: centre.X}} {
		wall := math.Round(p.X / 5)
		for i := int((p.Y - reach) * 20); math.Abs(p.X-5*wall) < reach+0.025 && i <= int((p.Y+reach)*20)+1; i++ {
			hash := uint32(int(wall)*7919+i/100*104729+axis*31) * 2654435761
			if wall > 0 && wall < 40 && (hash^hash>>15)%100 < 62 && i%100 > 40 && i%100 < 58 {
				continue
			}
			at := [2]r3.Vec{{X: 5 * wall, Y: float64(i) / 20}, {Y: 5 * wall, X: float64(i) / 20}}[axis]
			dst = append(dst, geom.Obstacle{Center: at, Radius: 0.025, Cylinder: true})
		}
	}
	return dst
}

func TestLargeMapIsCrossedWithBoundedWork(t *testing.T) {
	q, r := jackal(r3.Vec{X: 192.5, Y: 187.5}), new(Router)
	q.Map, q.Start = building{}, r3.Vec{X: 7.5, Y: 12.5}
	var c *Course
	waited := 0
	for step := 0; c == nil || c.Left > 0.1; step++ {
		var outcome Outcome
		if c, outcome = r.Chart(q, c); outcome == Closed || step > 4000 {
			t.Fatalf("at step %d the robot is at %v, with the outcome %d", step, q.Start, outcome)
		}
		if outcome == Searching {
			waited++
		}
		if float64(r.ground.work) > q.Dt/4*1e9 {
			t.Fatalf("step %d takes %d units of work", step, r.ground.work)
		}
		advance(q, c, 2)
		if room := leastClearance(q.Start, q.Map.Near(nil, q.Start, 1), math.Inf(-1)); room < 0.3 {
			t.Fatalf("it passes %v with a clearance of %.3f m", q.Start, room)
		}
	}
	if t.Logf("it waited for %d steps, and arrived after %v", waited, q.Now); waited > 50 {
		t.Error("that is too long a wait")
	}
}
