package sim

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// Mover is an upright cylinder, such as a person, that keeps to its path whatever the robot does.
type Mover struct {
	Radius float64 `yaml:"radius" required:"true" range:"0.001 100"`
	// Path is a list of time (s), x and y, joined by straight lines. Before the
	// first time and after the last the mover is not there.
	Path [][3]float64 `yaml:"path" required:"true"`
	// Spline joins them by a Catmull–Rom spline instead, as Gazebo joins key frames.
	Spline bool `yaml:"spline"`
	// Period, unless zero, has the path begin again every so many seconds.
	Period float64 `yaml:"period" range:"0 1e6"`
}

// At returns where the mover is at a time in seconds, and whether it is there at all.
func (m *Mover) At(t float64) (at [2]float64, present bool) {
	if t = m.age(t) + m.Path[0][0]; t < m.Path[0][0] || t > m.Path[len(m.Path)-1][0] {
		return at, false
	}
	i, _ := slices.BinarySearchFunc(m.Path, t, func(key [3]float64, t float64) int { return cmp.Compare(key[0], t) })
	i = max(i, 1)
	a, b := m.Path[i-1], m.Path[i]
	share := (t - a[0]) / (b[0] - a[0])
	for axis := range at {
		chord := b[1+axis] - a[1+axis]
		at[axis] = a[1+axis] + share*chord
		if m.Spline { // Hermite's cubic, as its departure from the chord
			at[axis] += share * (1 - share) * ((1-share)*(m.tangent(i-1, axis)-chord) - share*(m.tangent(i, axis)-chord))
		}
	}
	return at, true
}

// tangent returns the spline's derivative at point i, by the share of a segment: half the way from the
// point before to the one after, whatever their times. An end stands in for the neighbour that it lacks,
// unless the path is closed.
func (m *Mover) tangent(i, axis int) float64 {
	last := len(m.Path) - 1
	before, after := max(i-1, 0), min(i+1, last)
	if closed := [2]float64(m.Path[0][1:]) == [2]float64(m.Path[last][1:]); closed && (i == 0 || i == last) {
		before, after = last-1, 1
	}
	return (m.Path[after][1+axis] - m.Path[before][1+axis]) / 2
}

// age returns the time since the mover last began its path.
func (m *Mover) age(t float64) float64 {
	age := t - m.Path[0][0]
	if m.Period > 0 && age > 0 {
		return math.Mod(age, m.Period)
	}
	return age
}

// Touch is the beginning of a contact with a mover. Times are in seconds.
type Touch struct {
	Time float64 `json:"time"`
	// Mover is an index into the scenario's Movers, and Age the seconds for which it had been there.
	Mover int     `json:"-"`
	Age   float64 `json:"age"`
	// Speed is that of the robot's centre, and Closing its part toward the mover's, in m/s.
	Speed   float64 `json:"speed"`
	Closing float64 `json:"closing"`
}

// TowardSpeed is the least speed toward a mover, in m/s, that counts as moving toward it.
const TowardSpeed = 0.05

// moverClearance returns the distance from the robot to the nearest mover, and notes those that it touches.
func (r *Robot) moverClearance(outline []r2.Vec) float64 {
	least, now := math.Inf(1), r.now.Seconds()
	for i := range r.scenario.Movers {
		m := &r.scenario.Movers[i]
		at, present := m.At(now)
		if !present {
			continue
		}
		toward := r2.Sub(plane(at[:]), r.pose().at)
		if length(toward)-m.Radius-r.reach > max(least, 0) {
			continue
		}
		clearance := separation(outline, []r2.Vec{plane(at[:])}) - m.Radius - r.outline.radius
		least = min(least, clearance)
		if clearance < 0 && !slices.ContainsFunc(r.touches, func(t Touch) bool { return t.Mover == i }) {
			velocity := r2.Vec{X: r.velocity.X, Y: r.velocity.Y}
			if !r.flies() {
				velocity = r2.Rotate(velocity, r.heading, r2.Vec{})
			}
			r.touches = append(r.touches, Touch{
				Time: now, Mover: i, Age: m.age(now),
				Speed: length(velocity), Closing: r2.Dot(velocity, toward) / max(length(toward), 1e-9),
			})
		}
	}
	return least
}
