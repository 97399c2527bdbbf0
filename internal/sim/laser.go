package sim

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/controller"
)

// Laser is a level scanner. Left at zero, the fields after Noise describe an ideal
// one at the robot's centre, which sees all round.
type Laser struct {
	Rate  float64 `yaml:"rate" range:"0.1 100"` // Hz
	Beams int     `yaml:"beams" range:"4 10000"`
	// MinRange, MaxRange and the standard deviation Noise are in m.
	MinRange float64 `yaml:"min_range" range:"0 10"`
	MaxRange float64 `yaml:"max_range"`
	Noise    float64 `yaml:"noise" range:"0 1"`

	// Mount is where it sits on the robot (forward, left, up) and Yaw where it faces.
	Mount [3]float64 `yaml:"mount" range:"-10 10"`
	Yaw   float64    `yaml:"yaw" range:"-100 100"`
	// FieldOfView is the angle that the beams span, in rad, half on either side.
	FieldOfView float64 `yaml:"field_of_view"`
	// Spins has the beams taken one after another, in one turn for each scan.
	Spins bool `yaml:"spins"`
	// Delay is the seconds from the last beam until the scan arrives.
	Delay float64 `yaml:"delay" range:"0 5"`
	// StampOffset is the seconds by which a scan's stamp is later than its first beam.
	StampOffset float64 `yaml:"stamp_offset" range:"-5 5"`
	// NoReturn is what a beam that meets nothing reads: "inf", "zero" or "nan".
	NoReturn string `yaml:"no_return"`
	// Missed is the share of beams that give no return whatever they meet, and
	// Specks the share that end early, on dust.
	Missed float64 `yaml:"missed" range:"0 1"`
	Specks float64 `yaml:"specks" range:"0 1"`
	// FailsAt is the time from which it sends nothing, in seconds.
	FailsAt float64 `yaml:"fails_at" range:"0 1e6"`
}

var noReturns = map[string]float64{"": math.Inf(1), "inf": math.Inf(1), "zero": 0, "nan": math.NaN()}

// angles returns the bearing of the first beam, and the step to the next.
func (l *Laser) angles() (first, step float64) {
	if l.FieldOfView == 0 {
		return 0, 2 * math.Pi / float64(l.Beams)
	}
	return -l.FieldOfView / 2, l.FieldOfView / float64(l.Beams-1)
}

// beamTime returns the seconds from one beam to the next.
func (l *Laser) beamTime() float64 {
	if _, step := l.angles(); l.Spins {
		return step / (2 * math.Pi * l.Rate)
	}
	return 0
}

// sweepTime returns the time from the first beam to the last.
func (l *Laser) sweepTime() time.Duration { return seconds(float64(l.Beams-1) * l.beamTime()) }

// blankScan returns a scan without its ranges.
func (l *Laser) blankScan(stamp time.Duration) controller.Scan {
	first, step := l.angles()
	return controller.Scan{
		Stamp: stamp, TimeIncrement: l.beamTime(), X: l.Mount[0], Y: l.Mount[1], Yaw: l.Yaw,
		AngleMin: first, AngleIncrement: step, RangeMin: l.MinRange, RangeMax: l.MaxRange,
	}
}

// beam is a level ray, and how far it goes.
type beam struct {
	from, direction r2.Vec
	reach           float64
}

// sweep casts the beams of one scan. Each solid is tried only on the beams that
// can meet it, so that a scan costs little more than a pass over the solids and
// one over the beams.
type sweep struct {
	beams         []beam
	height, limit float64
	// Beam i starts within drift of origin, and points within slack of first + i·step.
	origin                    r2.Vec
	first, step, drift, slack float64
}

// index returns the beam that points toward p, or one at the end if none does.
func (s *sweep) index(p r2.Vec) int {
	middle := float64(len(s.beams)-1) / 2
	off := math.Remainder(math.Atan2(p.Y-s.origin.Y, p.X-s.origin.X)-s.first-middle*s.step, 2*math.Pi)
	return min(max(int(middle+off/s.step), 0), len(s.beams)-1)
}

func (s *sweep) meet(thing *solid) {
	radius, level := thing.radiusAt(s.height)
	toward, reach := r2.Sub(thing.middle, s.origin), thing.reach+s.drift
	distance := length(toward)
	if !level || distance-reach > s.limit {
		return
	}
	half := math.Pi
	if distance > 1.1*reach {
		half = reach/math.Sqrt(distance*distance-reach*reach) + s.slack // tan x ≥ x
	}
	// The bearings that it covers begin within one turn after the first beam, and may wrap round.
	begin := math.Atan2(toward.Y, toward.X) - half - s.first
	begin -= 2 * math.Pi * math.Floor(begin/(2*math.Pi))
	for _, low := range [2]float64{begin - 2*math.Pi, begin} {
		last := min(int((low+2*half)/s.step)+1, len(s.beams)-1)
		for i := max(int(low/s.step), 0); i <= last; i++ {
			if b := &s.beams[i]; b.reach > distance-reach {
				if in, _ := thing.chord(b.from, b.direction, radius); in >= 0 && in < b.reach {
					b.reach = in
				}
			}
		}
	}
}

// aim lays out the beams of a scan that ends now.
func (r *Robot) aim(laser *Laser) *sweep {
	s, beamTime := &r.sweep, laser.beamTime()
	first, step := laser.angles()
	mounted := func(i int) placement {
		p := r.poseAgo(float64(laser.Beams-1-i) * beamTime)
		var at [1]r2.Vec
		return placement{p.place(at[:0], plane(laser.Mount[:]))[0], p.heading + laser.Yaw}
	}
	middle := mounted(laser.Beams / 2)
	*s = sweep{
		beams: s.beams[:0], height: r.position.Z + laser.Mount[2], limit: laser.MaxRange + 10*laser.Noise,
		origin: middle.at, first: middle.heading + first, step: step,
	}
	// The pose is looked up for every few beams, and followed linearly between them.
	const stride = 16
	for i, to := 0, mounted(0); i < laser.Beams; i += stride {
		from, span := to, min(stride, laser.Beams-1-i)
		to = mounted(i + span)
		share := 1 / float64(max(span, 1))
		sin, cos := math.Sincos(from.heading + first + float64(i)*step)
		turnSin, turnCos := math.Sincos(step + share*(to.heading-from.heading))
		for j := range min(stride, laser.Beams-i) {
			at := r2.Add(from.at, r2.Scale(float64(j)*share, r2.Sub(to.at, from.at)))
			s.beams = append(s.beams, beam{at, r2.Vec{X: cos, Y: sin}, math.Inf(1)})
			sin, cos = sin*turnCos+cos*turnSin, cos*turnCos-sin*turnSin
		}
		for _, p := range [2]placement{from, to} {
			s.drift, s.slack = max(s.drift, length(r2.Sub(p.at, s.origin))), max(s.slack, math.Abs(p.heading-middle.heading))
		}
	}
	return s
}

// cast returns the true length of each beam of a scan that ends now.
func (r *Robot) cast(laser *Laser) []beam {
	s := r.aim(laser)
	for i := range r.solids {
		s.meet(&r.solids[i])
	}
	taken := func(p r2.Vec) float64 { return float64(laser.Beams-1-s.index(p)) * laser.beamTime() } // seconds ago
	for i := range r.scenario.Movers {
		m := &r.scenario.Movers[i]
		if at, present := m.At(r.now.Seconds()); present {
			if then, present := m.At(r.now.Seconds() - taken(plane(at[:]))); present {
				at = then
			}
			person := prism(m.Radius, plane(at[:]))
			s.meet(&person)
		}
	}
	for _, post := range r.body.Posts {
		ago := taken(r.poseAgo(0).place(nil, plane(post.Center))[0])
		own := prism(post.Radius, r.poseAgo(ago).place(nil, plane(post.Center))...)
		s.meet(&own)
	}
	return s.beams
}

// Scan returns a sweep of the first laser that ends now, and whether the message
// gets through. A beam that meets nothing in range reads as NoReturn says, and one
// that is too short reads 0.
func (r *Robot) Scan() (scan controller.Scan, delivered bool) { return r.scan(&r.body.Laser) }

func (r *Robot) scan(laser *Laser) (scan controller.Scan, delivered bool) {
	scan = laser.blankScan(r.now - laser.sweepTime() + seconds(laser.StampOffset))
	scan.Ranges = make([]float32, laser.Beams)
	random, nothing := r.laserRandom, noReturns[laser.NoReturn]
	for i, b := range r.cast(laser) {
		reach := b.reach + laser.Noise*random.NormFloat64()
		if laser.Missed+laser.Specks > 0 {
			if chance := random.Float64(); chance < laser.Missed {
				reach = math.Inf(1)
			} else if chance < laser.Missed+laser.Specks {
				reach = laser.MinRange + random.Float64()*(min(reach, laser.MaxRange, dustRange)-laser.MinRange)
			}
		}
		switch {
		case reach > laser.MaxRange:
			reach = nothing
		case reach < laser.MinRange:
			reach = 0
		}
		scan.Ranges[i] = float32(reach)
	}
	stamped := laser.StampOffset == 0 || scan.Stamp > 0 // the clock has no time before zero
	return scan, random.Float64() >= r.body.Drop && r.works(laser.FailsAt) && stamped
}

// dustRange is how far off, in m, a speck still sends back enough light to be seen.
const dustRange = 3
