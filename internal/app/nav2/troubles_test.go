package nav2_test

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/app/nav2"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// trouble is a scene for BenchmarkTroubles.
type trouble struct {
	name   string
	values params
	base   base
	points []r2.Vec
	path   *msgs.Path // if it is not just the points
	walls  [][]r2.Vec
}

func troubles() []trouble {
	prompt := base{delay: 0.07, lag: 0.05}
	slow := func(a float64) params { return params{"limits.acceleration": []float64{a, 2 * a}} }
	straight, corner := through(0, 0, 10, 0), through(0, 0, 5, 0, 5, 5)
	turn, turnPoints := threePointTurn()
	long := params{"footprint": "[[0.5, 0.25], [0.5, -0.25], [-0.5, -0.25], [-0.5, 0.25]]"}
	aisle := func(width float64) [][]r2.Vec {
		y := width/2 + wallRadius
		return [][]r2.Vec{through(2, y, 5, y), through(2, -y, 5, -y), through(2, y, 2, 3), through(2, -y, 2, -3)}
	}
	return []trouble{
		{name: "top speed", base: prompt, points: straight},
		{name: "delay 0.3 s", base: base{delay: 0.3, lag: 0.15}, points: corner},
		{name: "delay 0.6 s", base: base{delay: 0.6, lag: 0.15}, points: corner},
		{name: "acceleration 0.25", values: slow(0.25), base: base{0.07, 0.05, [2]float64{0.25, 0.5}}, points: corner},
		{name: "acceleration 0.25 undeclared", base: base{0.07, 0.05, [2]float64{0.25, 0.5}}, points: corner},
		{name: "long robot in 0.7 m", values: long, base: prompt, points: through(0, 0, 7, 0), walls: aisle(0.7)},
		{name: "three-point turn", base: prompt, points: turnPoints, path: turn},
		{name: "corner", base: prompt, points: corner},
		{name: "U-turn", base: prompt, points: through(0, 0, 3, 0, 3, 0.5, 0, 0.5)},
		{name: "goal 0.4 m ahead", base: prompt, points: through(0, 0, 0.4, 0)},
		{name: "goal 0.4 m aside", base: prompt, points: through(0, 0, 0, 0.4)},
	}
}

const wallRadius = 0.05

// BenchmarkTroubles gives one goal to a robot with the limits of Nav2's stock smoother, which has
// learnt nothing yet. "off" is the Fréchet distance from the path, "miss" the distance from the goal at
// rest, "past" how far beyond the goal the robot came, and "turned" the sum of all turning.
func BenchmarkTroubles(b *testing.B) {
	for _, c := range troubles() {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				c.measure(b)
			}
		})
	}
}

func (c trouble) measure(b *testing.B) {
	values := params{"limits.min": []float64{-0.5, -2}, "limits.max": []float64{0.5, 2}, "robot_radius": 0.22}
	maps.Copy(values, c.values)
	r := newRig(b, values)
	r.base = c.base
	for i, p := range slices.Concat(c.walls...) {
		r.block(strconv.Itoa(i), p.X, p.Y, wallRadius)
	}
	n := len(c.points)
	end, last := c.points[n-1], r2.Unit(r2.Sub(c.points[n-1], c.points[n-2]))
	var turned, past, fastest float64
	note := func() {
		turned += math.Abs(r.velocity[1]) * period.Seconds()
		if offset := r2.Sub(r.at, end); r2.Norm(offset) < 0.5 && lengthOf(r.trail) > lengthOf(c.points)/2 {
			past = max(past, r2.Dot(offset, last))
		}
	}
	began := r.now
	r.send(cmp.Or(c.path, pathOf(c.points, math.Atan2(last.Y, last.X))))
	r.until(120, func() bool { note(); return len(r.endings) > 0 })
	seconds := (r.now - began).Seconds()
	r.until(4, func() bool { note(); return false })
	if e, ended := r.endings[1]; !ended || e.Verdict != nav2.Succeeded {
		b.Logf("did not arrive: %+v", e)
	}
	for _, u := range r.commands {
		fastest = max(fastest, math.Abs(u[0]))
	}
	for unit, value := range map[string]float64{
		"ns/op": 0, "s": seconds, "top-m/s": fastest, "off-m": leash(r.trail, c.points),
		"miss-m": r2.Norm(r2.Sub(r.at, end)), "past-m": past, "turned-rad": turned,
	} {
		b.ReportMetric(value, unit)
	}
}
