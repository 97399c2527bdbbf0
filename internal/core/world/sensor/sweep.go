package sensor

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

// MaxBeams is the most ranges in a scan.
const MaxBeams = 1 << 16

const (
	// A run of three returns or more, at least broadWidth metres long, is no dust.
	broadWidth = 0.05
	// farthestMount, in metres, bounds the area that a turning robot's sweep covers.
	farthestMount = 100
	// sweepParts is the number of parts of a sweep in each of which the robot's motion is taken as even.
	sweepParts = 8
)

// Scan is one sweep of a level laser.
type Scan struct {
	// Frame tells lasers apart.
	Frame string
	// Stamp is the time of the first ray, on the clock of the states. Zero means when the scan
	// arrived. TimeIncrement is the seconds from one ray to the next.
	Stamp         time.Duration
	TimeIncrement float64
	// X, Y and Yaw place the laser on the robot. For one that is upside down,
	// negate AngleMin and AngleIncrement.
	X, Y, Yaw                float64
	AngleMin, AngleIncrement float64
	// A range of RangeMax or more, such as +Inf, says that the ray met nothing, and −Inf that it
	// met something within RangeMin. NaN, 0 or less than RangeMin is no return.
	RangeMin, RangeMax float64
	Ranges             []float32
}

// Check says why a scan cannot be used, if it cannot.
func Check(s *Scan) error {
	switch {
	case len(s.Ranges) == 0 || len(s.Ranges) > MaxBeams:
		return fmt.Errorf("a scan has %d ranges, want 1 to %d", len(s.Ranges), MaxBeams)
	case !geom.Finite(s.X, s.Y, s.Yaw, s.AngleMin, s.AngleIncrement, s.RangeMin) || !(s.RangeMax > s.RangeMin):
		return errors.New("a scan's mounting, angles or range limits are not finite, or its range_max is not over its range_min")
	case math.Hypot(s.X, s.Y) > farthestMount:
		return fmt.Errorf("a laser is mounted over %d m from the robot", farthestMount)
	case math.Abs(s.AngleIncrement) < 1e-6 && len(s.Ranges) > 1:
		return errors.New("a scan's angle_increment is zero")
	}
	return nil
}

// SweepTime returns the time from the first ray to the last, or 0 if that is not credible.
func SweepTime(s *Scan) time.Duration {
	if seconds := s.TimeIncrement * float64(len(s.Ranges)-1); math.Abs(seconds) <= 1 {
		return time.Duration(seconds * float64(time.Second))
	}
	return 0
}

// reading is what a ray tells.
type reading uint8

const (
	// mute tells nothing: the robot's body is in the way, or the sector is masked.
	mute reading = iota
	// blank is 0, NaN or under the least range: to many drivers no return, to others an error.
	blank
	// open met nothing.
	open
	hit
	// tooClose is −Inf. Its length is the least range.
	tooClose
)

type ray struct {
	origin, direction r2.Vec
	length            float64
	// owner is the mark that stands for its return, if claimed.
	owner   r2.Vec
	reading reading
	sector  uint16
	// broad says that it is part of a surface, and backed that it or its mark is sure.
	broad, backed, claimed, moving bool
}

func (r *ray) returned() bool { return r.reading >= hit }

func (r *ray) end() r2.Vec { return r2.Add(r.origin, r2.Scale(r.length, r.direction)) }

// sweep is a scan as rays in the planning frame.
type sweep struct {
	rays               []ray
	rangeMin, rangeMax float64
	// first is the bearing of the first ray, and step the mean angle to the next.
	first, step float64
	// closed says that the last ray lies beside the first, and swept that the laser moved meanwhile.
	closed, swept bool
	// robot is where the robot was at the last ray.
	robot rigid.Pose
}

// Times returns those at which the robot's poses place a scan's rays: the first ray's, which is given, and the end of each part of the sweep.
func Times(s *Scan, first time.Duration) []time.Duration {
	n, times := len(s.Ranges), append(make([]time.Duration, 0, sweepParts+1), first)
	if sweep := SweepTime(s); sweep != 0 {
		for part, parts := 1, min(sweepParts, n-1); part <= parts; part++ {
			times = append(times, first+time.Duration(float64((n-1)*part/parts)/float64(n-1)*float64(sweep)))
		}
	}
	return times
}

// lay places each ray by the robot's pose at its time, between those at its [Times].
func (w *sweep) lay(s *Scan, poses []rigid.Pose) {
	n, parts := len(s.Ranges), max(1, len(poses)-1)
	w.rays = slices.Grow(w.rays[:0], n)[:n]
	w.rangeMin, w.rangeMax, w.swept = s.RangeMin, s.RangeMax, len(poses) > 1
	place := func(part int) (r2.Vec, float64) {
		w.robot = poses[part]
		yaw := w.robot.Yaw()
		sin, cos := math.Sincos(yaw)
		return r2.Vec{X: w.robot.Shift.X + cos*s.X - sin*s.Y, Y: w.robot.Shift.Y + sin*s.X + cos*s.Y}, yaw
	}
	from, yaw := place(0)
	w.first = yaw + s.Yaw + s.AngleMin
	angle, i := w.first, 0
	for part := 1; part <= parts; part++ {
		last := (n - 1) * part / parts
		to, next, count := from, yaw, float64(max(1, last-i))
		if w.swept {
			to, next = place(part)
		}
		step, stride := s.AngleIncrement+geom.Wrap(next-yaw)/count, r2.Scale(1/count, r2.Sub(to, from))
		sin, cos := math.Sincos(angle)
		turnSin, turnCos := math.Sincos(step)
		for k := i; k <= last; k++ {
			w.rays[k] = ray{origin: from, direction: r2.Vec{X: cos, Y: sin}}
			from, sin, cos = r2.Add(from, stride), sin*turnCos+cos*turnSin, cos*turnCos-sin*turnSin
		}
		from, yaw, angle, i = to, next, angle+count*step, last
	}
	w.step = (angle - w.first) / float64(max(1, n-1))
	if math.Abs(w.step) < 1e-7 { // one ray, or a turn that undoes the sweep
		w.step = 1e-7
	}
	w.closed = math.Abs(math.Abs(w.step)*float64(n)-2*math.Pi) < 1.5*math.Abs(w.step)
}

// locate returns the fractional index of the ray toward p, and p's distance along it. The index
// is outside 0 to len(rays)−1 where the laser did not look.
func (w *sweep) locate(p r2.Vec) (index, distance float64) {
	n := float64(len(w.rays))
	d := r2.Sub(p, w.rays[len(w.rays)/2].origin)
	turns := (bearing(d.Y, d.X) - w.first - w.step*(n-1)/2) * (0.5 / math.Pi)
	index = (n-1)/2 + (turns-math.Floor(turns+0.5))*(2*math.Pi)/w.step
	if w.swept {
		nearest := int(geom.Clamp(index+0.5, 0, n-1))
		r := &w.rays[nearest]
		d = r2.Sub(p, r.origin)
		index = float64(nearest) + bearing(r2.Cross(r.direction, d), r2.Dot(r.direction, d))/w.step
	}
	return index, math.Sqrt(r2.Norm2(d))
}

// isInView reports whether the laser looked at an index of [sweep.locate].
func (w *sweep) isInView(index float64) bool {
	return w.closed || index >= -1 && index <= float64(len(w.rays))
}

// read classifies the ranges, and leaves out the robot's own body.
func (l *Laser) read(s *Scan) {
	for i, left := range l.own {
		l.own[i] = max(left, 1) - 1
	}
	bodyReach := math.Hypot(s.X, s.Y) + l.settings.Outline.Circumscribed() + l.gate
	for i, value := range s.Ranges {
		r, angle := &l.rays[i], s.Yaw+s.AngleMin+float64(i)*s.AngleIncrement
		r.sector = uint16(sector(angle))
		switch r.length = float64(value); {
		case r.length >= s.RangeMax:
			l.sendsInfinity = l.sendsInfinity || math.IsInf(r.length, 1)
			r.reading, r.length, l.works[r.sector] = open, s.RangeMax, true
		case r.length > 0 && r.length >= s.RangeMin:
			r.reading = hit
		case math.IsInf(r.length, -1):
			r.reading, r.length, l.tellsNear = tooClose, max(s.RangeMin, 0), true
		default:
			r.reading, r.length = blank, s.RangeMax
		}
		if r.returned() && r.length <= bodyReach {
			sin, cos := math.Sincos(angle)
			outside, _ := l.settings.Outline.Clearance(r2.Vec{X: s.X + r.length*cos, Y: s.Y + r.length*sin})
			for k := -ownSectors; k <= ownSectors && outside <= 0; k++ {
				l.own[(int(r.sector)+k+degrees)%degrees] = ownScans
			}
			if outside <= l.gate {
				l.touching = append(l.touching, r)
			}
		}
	}
	// Noise puts some returns from a part at the very edge just outside.
	for _, r := range l.touching {
		if l.own[r.sector] > 0 {
			r.reading = mute
		}
	}
	l.touching = l.touching[:0]
}

// findSurfaces marks the broad runs of returns, and follows the noise. It reports whether any
// ray shows that the laser works.
func (l *Laser) findSurfaces() (lively bool) {
	rays, step := l.rays, math.Abs(l.step)
	// The median of a second difference is 0.6745·√6 standard deviations.
	median, excess, samples := 1.652*l.noise, 0, 0
	straight := func(i int) bool { // three returns on one line: 1/r is then nearly linear
		if i < 1 || i+1 >= len(rays) || !rays[i-1].returned() || !rays[i+1].returned() {
			return false
		}
		a, b := rays[i-1].length, rays[i+1].length
		return 4*math.Abs(a-b) < a+b && math.Abs(2*a*b/(a+b)-rays[i].length) < l.gate
	}
	start := 0
	for i := range rays {
		r := &rays[i]
		if lively = lively || r.reading == open; !r.returned() {
			start = i + 1
			continue
		}
		if i+1 < len(rays) && rays[i+1].returned() {
			if i > 0 && rays[i-1].returned() && r.length < noiseRange {
				if samples++; math.Abs(rays[i-1].length-2*r.length+rays[i+1].length) > median {
					excess++
				}
			}
			// Up to about 70° from square on, the next return is within three spacings.
			if math.Abs(rays[i+1].length-r.length) < l.gate+3*step*r.length || straight(i) || straight(i+1) {
				continue
			}
		}
		// The arc is for a run that goes all round and meets itself, the chord for one that is seen at a slant.
		arc, chord := float64(i-start)*step*r.length, geom.Norm(flat(r2.Sub(r.end(), rays[start].end())))
		if i-start >= 2 && max(arc, chord) >= broadWidth {
			for k := start; k <= i; k++ {
				rays[k].broad, rays[k].backed, l.works[rays[k].sector], lively = true, true, true, true
			}
		}
		start = i + 1
	}
	const enough = 20
	l.noise = geom.Clamp(l.noise*math.Exp(float64(2*excess-samples)/float64(2*samples+enough)), 1e-3, mostNoise)
	return lively
}

// muteBlind finds the rays that look as if they told something, and do not.
func (l *Laser) muteBlind() {
	rays, n := l.rays, len(l.rays)
	// A ray that grazes the body returns a mix of it and what is behind.
	for i, follows := 0, false; i < n; i++ {
		own := rays[i].reading == mute
		if rays[i].returned() && !rays[i].broad && (follows || i+1 < n && rays[i+1].reading == mute) {
			rays[i].reading = mute
		}
		follows = own
	}
	// Rays without a return between two returns at the least range are the middle of something nearer still.
	// Open space between two things that are both that near looks the same, unless the laser has another word for it.
	isClose := func(r *ray) bool { return r.returned() && r.length < l.rangeMin+2*l.gate }
	for i := range rays {
		if !isClose(&rays[i]) {
			continue
		}
		end := i + 1
		for ; (end < n || l.closed) && (rays[end%n].reading == blank || rays[end%n].reading == open && !l.tellsNear); end++ {
		}
		if (end < n || l.closed) && isClose(&rays[end%n]) && float64(end-i)*math.Abs(l.step) < math.Pi {
			for k := i + 1; k < end; k++ {
				rays[k%n].reading = mute
			}
		}
	}
	// A sector that has never reported anything is taken for masked, unless it lies ahead of a robot
	// whose laser has no other word for open space.
	for i := range rays {
		if r := &rays[i]; r.reading == blank && !l.works[r.sector] && (l.sendsInfinity || !isAhead(int(r.sector))) {
			r.reading = mute
		}
	}
}

func isAhead(sector int) bool { return sector < degrees/4 || sector >= 3*degrees/4 }

func flat(v r2.Vec) r3.Vec { return r3.Vec{X: v.X, Y: v.Y} }
