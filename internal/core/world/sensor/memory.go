// Package sensor turns what one laser or one source of point clouds reports into a memory of
// surfaces. A sensor clears only what it has marked itself.
package sensor

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	// A slight return may be dust. It becomes an obstacle once it has been found sureScore times more
	// often than not: chance brings dust back to one place in about one scan of a hundred.
	sureScore = 3
	// topScore is the number of misses that a slight obstacle survives, as between two beams.
	topScore = 4
	// fadeTime is how long a mark lasts while the sensor reports no return in its direction.
	// Dark and glancing surfaces drop out for a scan or two.
	fadeTime = 1.5 // s
	// A mover's trail is the marks on it that were seen for less than trailTime.
	trailTime = time.Second
	// A mark that is out of sight grows as the pose drifts, in steps of driftStep metres.
	driftStep = 0.005
	// MostBlur is the most, in metres, that it grows by.
	MostBlur = 0.1
	// A mark within beside metres does not expire while the sensor cannot watch it.
	beside = 2
)

// Settings are what a sensor needs to know. Lengths are in metres.
type Settings struct {
	// Range is the distance beyond which nothing is marked, and Resolution the spacing of marks.
	Range, Resolution float64
	MaxCount          int
	AllowBlank        bool
	// Outline is the robot's own body. Planar says that it drives on a floor.
	Outline geom.Outline
	Planar  bool
	// A cloud's points count from MinHeight + FloorSlope·distance to MaxHeight. Heights are above
	// the robot's frame if Planar, and otherwise above Floor.
	MinHeight, MaxHeight, FloorSlope, Floor float64
	// In the air they count only within Slab of the sensor's height.
	Slab float64
}

// mark is a remembered piece of surface.
type mark struct {
	// at is a laser's estimate of it, or the last point of a cloud to fall in its voxel.
	at         r3.Vec
	born, seen time.Duration
	// blank is the time, in seconds, for which no return has come from its direction, and
	// distance how far from a laser it was when that last had news of it.
	blank, distance float32
	score           int8
	// sure says that it counts as an obstacle, and broad that no beam can miss it by chance.
	sure, broad bool
	// held says that it is not to expire: the robot is too near to see it, and would take its place for free.
	held bool
	// shadow is what a laser's rays toward it have read since it came too near to measure, if not a return.
	shadow reading
	// drift is the memory's when it was last seen.
	drift int32
	voxel
}

// found notes that the latest message to a memory shows the mark, and reports whether that changes its obstacle.
func (m *mark) found(in *memory, broad bool) bool {
	was, blurred := m.sure, m.drift != in.drift
	m.seen, m.drift, m.blank, m.score, m.held, m.shadow = in.latest, in.drift, 0, min(m.score+1, topScore), false, mute
	m.broad, m.sure = m.broad || broad, m.sure || broad || m.score >= sureScore
	return m.sure != was || m.sure && blurred
}

// missed notes that the sensor has looked in vain, and reports whether the mark is gone.
func (m *mark) missed() bool {
	m.score--
	return m.score <= 0
}

// faded notes seconds without a return, and reports whether the mark is gone.
func (m *mark) faded(seconds float64) bool {
	m.blank += float32(seconds)
	return m.blank >= fadeTime
}

// tile holds the marks that were made in one square of the floor.
type tile struct {
	key    [2]int
	centre r3.Vec
	marks  []mark
	// patch shows the sure marks, unless stale.
	patch *space.Patch
	stale bool
	// oldest is no later than any mark was last seen.
	oldest time.Duration
	// slots finds a voxel's mark, if indexed.
	slots   map[uint32]int32
	indexed bool
	// standing has a bit for each column in which the present cloud has found a sure voxel.
	standing [1 << tileShift]uint16
}

// memory is a sensor's marks.
type memory struct {
	side  float64 // of a tile
	tiles []*tile
	index map[[2]int]*tile
	last  *tile
	count int
	// show turns a tile's sure marks into a patch, or nil.
	show func(*tile) *space.Patch

	// proven says that a usable message has come, and latest is when the last message did.
	proven bool
	latest time.Duration
	// doubtful says that some marks may not be sure.
	doubtful bool
	// drift is how far the pose may have drifted since the start, in steps.
	drift int32
}

// begin notes a message, and returns the seconds for which it speaks.
func (m *memory) begin(now time.Duration) float64 {
	const longest = 0.5 // so that no one message ends a fade
	elapsed := geom.Clamp((now - m.latest).Seconds(), 0, longest)
	m.latest, m.doubtful = now, true
	return elapsed
}

func (m *memory) tileAt(key [2]int) *tile {
	if m.last != nil && m.last.key == key {
		return m.last
	}
	t := m.index[key]
	if t == nil {
		if m.index == nil {
			m.index = map[[2]int]*tile{}
		}
		t = &tile{key: key, centre: r3.Vec{X: (float64(key[0]) + 0.5) * m.side, Y: (float64(key[1]) + 0.5) * m.side}, oldest: m.latest}
		m.tiles, m.index[key] = append(m.tiles, t), t
	}
	m.last = t
	return t
}

// distance returns a bound from below on the level distance from p to a tile's marks.
func (m *memory) distance(t *tile, p r3.Vec) float64 {
	dx, dy := t.centre.X-p.X, t.centre.Y-p.Y
	return math.Sqrt(dx*dx+dy*dy) - m.side
}

// sift drops the marks of a tile for which gone is true.
func (m *memory) sift(t *tile, gone func(*mark) bool) {
	kept := 0
	for i := range t.marks {
		if at := &t.marks[i]; !gone(at) {
			if kept != i {
				t.marks[kept] = *at
			}
			kept++
		} else if at.sure {
			t.stale = true
		}
	}
	if kept < len(t.marks) {
		m.count -= len(t.marks) - kept
		t.marks, t.indexed = t.marks[:kept], false
	}
}

// keepNearest forgets the marks farthest from p, if there are over count. It drops a tenth
// more, so that it need not do so at every message.
func (m *memory) keepNearest(p r3.Vec, count int) {
	if m.count <= count {
		return
	}
	// A histogram of the distances finds the cut in linear time.
	const bins = 4096
	var farthest float64
	for _, t := range m.tiles {
		for i := range t.marks {
			farthest = max(farthest, r3.Norm2(r3.Sub(t.marks[i].at, p)))
		}
	}
	scale := (bins - 1) / math.Sqrt(math.Sqrt(farthest)+1e-9)
	bin := func(at *mark) int { return int(scale * math.Sqrt(geom.Distance(at.at, p))) }
	var counts [bins]int
	for _, t := range m.tiles {
		for i := range t.marks {
			counts[bin(&t.marks[i])]++
		}
	}
	cut, room := 0, count-count/10
	for ; counts[cut] <= room; cut++ {
		room -= counts[cut]
	}
	for _, t := range m.tiles {
		m.sift(t, func(at *mark) bool {
			b := bin(at)
			if b == cut {
				room--
			}
			return b > cut || b == cut && room < 0
		})
	}
}

// Age forgets what was last seen before a time, but for what a message since then has held. If the sensor has
// been silent for a second, what it left in doubt counts. Age reports whether the patches have changed.
func (m *memory) Age(now, before time.Duration) (changed bool) {
	trust := m.doubtful && now-m.latest > time.Second
	m.doubtful = m.doubtful && !trust
	for _, t := range m.tiles {
		if t.oldest >= before && !trust {
			continue
		}
		t.oldest = now
		m.sift(t, func(at *mark) bool {
			if at.seen < before && at.held {
				at.seen, at.held = m.latest, false
			}
			if at.seen < before {
				return true
			}
			if t.oldest = min(t.oldest, at.seen); trust && !at.sure {
				at.sure, t.stale = true, true
			}
			return false
		})
		changed = changed || t.stale
	}
	return changed
}

// Drift takes how far, in metres, the pose may have drifted since the start, and reports whether the patches have changed.
func (m *memory) Drift(drift float64) (changed bool) {
	steps := int32(int64(drift / driftStep)) // only differences count, so it may wrap
	if steps == m.drift {
		return false
	}
	for _, t := range m.tiles {
		t.stale = t.stale || slices.ContainsFunc(t.marks, func(at mark) bool { return m.blur(at.drift) < MostBlur })
	}
	m.drift = steps
	return true
}

// blur returns how far out of its place a mark may be, that was last seen at a drift.
func (m *memory) blur(drift int32) float64 { return min(float64(m.drift-drift)*driftStep, MostBlur) }

// Patches appends what is remembered.
func (m *memory) Patches(dst []*space.Patch) []*space.Patch {
	m.last = nil
	m.tiles = slices.DeleteFunc(m.tiles, func(t *tile) bool {
		if len(t.marks) == 0 {
			delete(m.index, t.key)
		}
		return len(t.marks) == 0
	})
	for _, t := range m.tiles {
		if t.stale {
			t.patch, t.stale = m.show(t), false
		}
		if t.patch != nil {
			dst = append(dst, t.patch)
		}
	}
	return dst
}

// bearing is math.Atan2 to within 2e-5, at a quarter of the cost (Abramowitz and Stegun, 4.4.47).
func bearing(y, x float64) float64 {
	small, large := math.Abs(y), math.Abs(x)
	steep := small > large
	if steep {
		small, large = large, small
	}
	t := small / (large + 1e-300)
	s := t * t
	angle := t * (0.9998660 + s*(-0.3302995+s*(0.1801410+s*(-0.0851330+s*0.0208351))))
	if steep {
		angle = math.Pi/2 - angle
	}
	if x < 0 {
		angle = math.Pi - angle
	}
	return math.Copysign(angle, y)
}

// degrees is the number of sectors in which a sensor learns where it can see.
const degrees = 360

// sector returns the one in which an angle lies.
func sector(angle float64) int {
	turns := angle / (2 * math.Pi)
	return min(int((turns-math.Floor(turns))*degrees), degrees-1)
}
