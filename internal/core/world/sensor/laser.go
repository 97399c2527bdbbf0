package sensor

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/world/space"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

const (
	// laserTile, in metres, makes a query of the robot's surroundings meet about ten tiles.
	laserTile = 1.0
	// A return within the gate of a mark is of the same surface. The gate is gateNoises standard
	// deviations of the ranges, and at least leastGate metres, for errors of the pose.
	leastGate  = 0.03
	gateNoises = 4
	// The noise is taken from returns within noiseRange metres, up to that of the poorest lasers.
	noiseRange = 3
	mostNoise  = 0.04
	// For ownScans after a return from within the robot's outline, one just outside it and within
	// ownSectors is taken for the same part.
	ownScans   = 10
	ownSectors = 4
	// errorFade slows the fading under blanks, for a laser that has another word for open space.
	errorFade = 4
	// farPeriod is the number of scans between two looks at the marks beyond the range.
	farPeriod = 8
	// stretch lets a mark stand for returns a little outside its radius, which saves a third of the marks.
	stretch = 1.2
)

// Laser remembers surfaces as small discs that lie on them. No grid is involved, which would make
// a wall as thick as its noise: each scan pulls the discs that it sees toward its returns, drops
// those that it sees through, and adds discs for the returns that none stands for.
type Laser struct {
	memory
	sweep
	settings     Settings
	radius, gate float64
	// noise is the standard deviation of a range.
	noise float64
	// sendsInfinity says that blanks are not how this laser reports open space, and tellsNear
	// that it reports what is too near as −Inf.
	sendsInfinity, tellsNear bool
	// works says that a sector, in the robot's axes, has shown a surface or open space. own counts
	// down from the last scan in which it met the robot.
	works   [degrees]bool
	own     [degrees]uint8
	cover   coverWatch
	covered bool

	scans int
	// lively says that the scan shows a surface or open space, and steady a slight thing that the
	// previous one showed too. elapsed is the seconds that it speaks for.
	lively, steady bool
	previous       time.Duration
	elapsed        float64

	touching []*ray
	shaded   []*ray
	ends     []r3.Vec
	hits     []bool
	lengths  []float64
	outline  []r2.Vec
}

// NewLaser returns a laser that has seen nothing.
func NewLaser() *Laser {
	l := &Laser{noise: leastGate / gateNoises}
	l.side, l.show = laserTile, l.discs
	return l
}

func (l *Laser) discs(t *tile) *space.Patch {
	balls := make([]space.Ball, 0, len(t.marks))
	for i := range t.marks {
		if m := &t.marks[i]; m.sure {
			balls = append(balls, space.Ball{Center: m.at, Radius: l.radius + l.blur(m.drift)})
		}
	}
	if len(balls) == 0 {
		return nil
	}
	return space.NewPatch(balls, true)
}

// Place begins to take a scan that has passed [Check], and [Laser.Remember] ends that. poses are the robot's at its [Times].
func (l *Laser) Place(now time.Duration, s *Scan, poses []rigid.Pose, settings Settings) {
	l.previous, l.steady = l.latest, false
	l.settings, l.radius, l.elapsed = settings, settings.Resolution/2, l.begin(now)
	l.gate = max(leastGate, l.radius, gateNoises*l.noise)
	l.lay(s, poses)
	l.read(s)
	l.lively = l.findSurfaces()
	l.covered = l.cover.watch(l.rays, math.Abs(l.step)) && !settings.AllowBlank
	l.lively = l.lively && !l.covered || settings.AllowBlank
	l.muteBlind()
}

// Rays returns where each ray ends, and whether on something that could move. One that tells nothing ends at origin.
// The slices are valid until the next scan.
func (l *Laser) Rays() (origin r3.Vec, ends []r3.Vec, hits []bool) {
	origin, l.ends, l.hits = flat(l.rays[len(l.rays)/2].origin), l.ends[:0], l.hits[:0]
	for i := range l.rays {
		r, end := &l.rays[i], origin
		// A slight return is dust or a chair leg, unless the beams are so far apart that a person gives no more.
		solid := r.broad || r.returned() && r.length*math.Abs(l.step) > broadWidth/2
		if solid || l.isOpen(r) {
			end = flat(r2.Add(r.origin, r2.Scale(min(r.length, geom.MaxCoordinate), r.direction)))
		}
		l.ends, l.hits = append(l.ends, end), append(l.hits, solid)
	}
	return origin, l.ends, l.hits
}

// isOpen reports whether a ray is taken to have met nothing.
func (l *Laser) isOpen(r *ray) bool {
	return r.reading == open || r.reading == blank && l.lively && !l.sendsInfinity
}

// Remember fuses the scan with the marks, and reports whether it shows that the laser works.
// moving, unless nil, says which rays end on something that moves, and onMover which places
// lie on such a thing: neither is remembered.
func (l *Laser) Remember(moving []bool, onMover func(r3.Vec) bool) (usable bool) {
	for i, is := range moving {
		l.rays[i].moving = is
	}
	if !slices.Contains(moving, true) {
		onMover = nil
	}
	origin, now := flat(l.rays[len(l.rays)/2].origin), l.latest
	intoRobot := l.robot.Inverse()
	bodyReach := math.Hypot(origin.X-l.robot.Shift.X, origin.Y-l.robot.Shift.Y) + l.settings.Outline.Circumscribed()
	l.scans++
	l.checkTooNear(origin)
	for k, t := range l.tiles {
		distance, seconds := l.distance(t, origin), l.elapsed
		if distance > l.settings.Range {
			if seconds *= farPeriod; distance > l.rangeMax || (l.scans+k)%farPeriod != 0 {
				continue
			}
		}
		l.sift(t, func(m *mark) bool {
			if distance < bodyReach && l.isUnderRobot(m, intoRobot, origin, bodyReach) {
				return true
			}
			return l.check(t, m, seconds) || onMover != nil && m.seen != now && m.seen-m.born < trailTime && onMover(m.at)
		})
	}
	l.addMarks()
	l.keepNearest(origin, l.settings.MaxCount)
	usable = l.lively || l.steady && !l.covered || !l.proven && slices.ContainsFunc(l.rays, func(r ray) bool { return r.returned() })
	l.proven = l.proven || usable
	return usable
}

// isUnderRobot reports whether the robot stands on a mark, which shows that it has gone.
func (l *Laser) isUnderRobot(m *mark, intoRobot rigid.Pose, origin r3.Vec, reach float64) bool {
	if r3.Norm2(r3.Sub(m.at, origin)) > reach*reach {
		return false
	}
	p := intoRobot.Apply(r3.Vec{X: m.at.X, Y: m.at.Y, Z: l.robot.Shift.Z})
	outside, _ := l.settings.Outline.Clearance(r2.Vec{X: p.X, Y: p.Y})
	return outside < -l.gate
}

// testimony is what the rays through and beside a mark say of it.
type testimony struct {
	// Of the rays that end within the gate, count pass through the mark. ends is the sum of their ends,
	// excess that of their lengths beyond it, and nearest the one closest to its centre.
	count   float64
	ends    r2.Vec
	excess  float64
	nearest *ray
	// found says that a ray ends within the gate, and centred that one next to the centre does.
	found, centred, broad, moving bool
	// hidden says that a ray ends short or tells nothing, muted that it is the latter, through that one passes
	// beyond, blank that one has no return, and clipped that the field of view ends.
	hidden, muted, through, blank, clipped bool
}

// hear questions the rays round a fractional index, and claims those that a mark stands for.
func (l *Laser) hear(t *testimony, m *mark, index, distance float64) {
	n, reach := len(l.rays), stretch*l.radius
	if !m.sure {
		reach = max(reach, l.gate)
	}
	spacing := max(distance, l.radius) * math.Abs(l.step)
	half := min(reach/spacing, float64(n)/2)
	below := int(math.Floor(index))
	low, high, least := min(below, int(math.Ceil(index-half))), max(below+1, int(math.Floor(index+half))), math.Inf(1)
	for i := low; i <= high; i++ {
		k := i
		if k < 0 || k >= n {
			if t.clipped = !l.closed; t.clipped {
				continue
			}
			k = (k%n + n) % n
		}
		r := &l.rays[k]
		switch excess := r.length - distance; {
		case r.reading == blank && excess > 0:
			t.blank = true
		case r.reading <= blank || excess < -l.gate || r.reading == tooClose && excess > l.gate:
			t.hidden, t.muted = true, t.muted || r.reading == mute
		case excess > l.gate || r.reading == open:
			t.through = true
		case r.moving:
			t.moving = true
		default:
			t.found, t.broad, r.backed = true, t.broad || r.broad, r.backed || m.sure
			t.centred = t.centred || i == below || i == below+1
			if off := math.Abs(float64(i) - index); off <= half {
				t.count, t.excess, t.ends = t.count+1, t.excess+excess, r2.Add(t.ends, r.end())
				if off < least {
					least, t.nearest = off, r
				}
				r.claimed = true
			}
		}
	}
}

// check updates a mark by the scan, which speaks for some seconds, and reports whether it is gone.
func (l *Laser) check(tile *tile, m *mark, seconds float64) bool {
	at := r2.Vec{X: m.at.X, Y: m.at.Y}
	index, distance := l.locate(at)
	if !l.isInView(index) {
		m.held = distance < beside
		return !m.sure && m.missed()
	}
	var t testimony
	switch l.hear(&t, m, index, distance); {
	case t.found:
		m.distance = float32(distance)
		l.steady = l.steady || m.sure && m.seen == l.previous
		if m.found(&l.memory, t.broad) {
			tile.stale = true
		}
		if t.count == 0 {
			return false
		}
		// Of two marks that have come together, one is enough.
		if d := r2.Sub(t.nearest.owner, at); r2.Norm2(d) < 0.7*l.radius*l.radius && t.nearest.owner != (r2.Vec{}) {
			return true
		}
		pull := r2.Scale(t.excess/t.count, t.nearest.direction)
		if !t.centred || !m.broad { // it has slipped off an edge, or is all there is of a thin thing
			pull = r2.Sub(r2.Scale(1/t.count, t.ends), at)
		}
		at = r2.Add(at, r2.Scale(1/float64(max(m.score, 2)), pull))
		if m.at, tile.stale = flat(at), tile.stale || m.sure; m.sure {
			t.nearest.owner = at
		}
		return false
	case t.moving:
		return true
	case !m.sure:
		return m.missed()
	case l.isTooNear(distance):
		return false
	case t.hidden || !l.lively:
		m.blank, m.held = 0, t.muted && distance < beside
		return false
	}
	switch m.held = false; {
	case t.through && !t.clipped:
		return m.broad || m.missed()
	case t.blank && l.sendsInfinity:
		seconds /= errorFade
	}
	return m.faded(seconds)
}

// addMarks makes marks of the returns that none stands for, several neighbours to a mark.
func (l *Laser) addMarks() {
	isNew := func(r *ray) bool { return r.returned() && !r.claimed && !r.moving && r.length <= l.settings.Range }
	for i := 0; i < len(l.rays); {
		first := &l.rays[i]
		if i++; !isNew(first) {
			continue
		}
		sum, count, spacing := first.end(), 1.0, first.length*math.Abs(l.step)
		for ; i < len(l.rays) && isNew(&l.rays[i]) && count*spacing <= 2*l.radius && math.Abs(l.rays[i].length-first.length) <= l.gate; i++ {
			sum, count = r2.Add(sum, l.rays[i].end()), count+1
		}
		m := mark{at: flat(r2.Scale(1/count, sum)), born: l.latest, distance: float32(first.length)}
		m.found(&l.memory, first.broad)
		// Dust is told by its coming and going, of which a first scan knows nothing.
		m.sure = m.sure || !l.proven
		first.backed = first.backed || m.sure
		t := l.tileAt([2]int{int(math.Floor(m.at.X / l.side)), int(math.Floor(m.at.Y / l.side))})
		t.marks, t.stale = append(t.marks, m), t.stale || m.sure
		l.count++
	}
}

// Seen returns the polygon that the scan has looked over. It is valid until the next scan.
func (l *Laser) Seen() []r2.Vec {
	reach := min(l.settings.Range, farthestView)
	l.lengths = l.lengths[:0]
	for i := range l.rays {
		r, length := &l.rays[i], 0.0
		if r.reading == hit || l.isOpen(r) {
			length = min(r.length, reach)
		}
		if r.reading != open && r.reading != tooClose && !r.backed {
			length = -length
		}
		l.lengths = append(l.lengths, length)
	}
	bridge(l.lengths, math.Abs(l.step), l.closed)
	l.outline = l.outline[:0]
	for i, length := range l.lengths {
		l.outline = append(l.outline, r2.Add(l.rays[i].origin, r2.Scale(length, l.rays[i].direction)))
	}
	if !l.closed {
		l.outline = append(l.outline, l.rays[len(l.rays)-1].origin, l.rays[0].origin)
	}
	return l.outline
}

const (
	// farthestView, in metres, bounds the cost of noting what has been seen. No robot needs more to stop.
	farthestView = 25
	// narrowGap is the angle up to which a gap in the view is closed: that behind a post of the
	// robot's own, which would otherwise bar its way for ever, or that of a speck or a dropout.
	narrowGap = 0.25 // rad
)

// bridge settles the lengths of rays, a step apart, that have their sign bit set for doubtful. A narrow
// run of them sees as far as the shorter of the rays beside it, and any other keeps its own lengths.
func bridge(lengths []float64, step float64, closed bool) {
	n := len(lengths)
	for i := range lengths {
		if math.Signbit(lengths[i]) || !math.Signbit(lengths[(i+1)%n]) {
			continue
		}
		end := i + 1
		for math.Signbit(lengths[end%n]) {
			end++
		}
		if (end < n || closed) && float64(end-i-1)*step <= narrowGap {
			for k := i + 1; k < end; k++ {
				lengths[k%n] = min(lengths[i], lengths[end%n])
			}
		}
	}
	for i, length := range lengths {
		lengths[i] = math.Abs(length)
	}
}
