package movers

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

const (
	// proofTime is how long a thing must go on entering or leaving free space to be a mover.
	proofTime = 90 * time.Millisecond
	// stillTime is how long a thing that is not moving is remembered unseen.
	stillTime = 300 * time.Millisecond
	// anchorTime is the age at which an anchor is replaced: a slow walker has left it by then.
	anchorTime = time.Second
	// probes is the number of a piece's points that are looked up in past views.
	probes = 8
	// skin, in metres, is how far outside a mover's circle a return is still its own.
	skin = 0.06
	// walkerRadius, in metres, stands for that of a thing that is partly hidden, until movers have been measured.
	walkerRadius = 0.25
	// mostSensors bounds the sensors whose views are kept.
	mostSensors = 64
)

// Sweeps follows what moves in the level sweeps of several sensors.
type Sweeps struct {
	tracker
	scanned []*blob
	sensors map[string]*history
	// usualRadius is the running mean of the movers.
	usualRadius float64
	scratch
}

// NewSweeps returns a tracker that has seen nothing.
func NewSweeps(kind Kind) *Sweeps { return &Sweeps{tracker: tracker{kind: kind}} }

// Reset drops every track, as after a jump of the pose or the clock. The calibration stays.
func (k *Sweeps) Reset() { k.scanned, k.sensors = nil, nil }

// blob is a thing in scans. Its apparent velocity alone proves nothing: the visible part of
// what stands still shifts as the robot passes. It must also be where there was free space,
// or have left free space where it was, and be away from all that is known to stand.
type blob struct {
	*track
	// radius is that of the circle that is fitted, from measured whole views; cover holds every return.
	radius, cover float64
	measured      float64
	// anchor is a point that was on its surface at the time anchored, as seen by sensor, and start its centre then.
	anchor, start r3.Vec
	anchored      time.Duration
	sensor        *history
	// proof is how long the evidence has lasted, less the time without it; it is negative at none.
	proof time.Duration
	taken bool
}

// pair is a possible match of a blob and a piece.
type pair struct {
	blob, piece int
	cost        float64
}

// Sweep takes a scan: where each ray ended, in order, and whether it hit something there.
// A ray that tells nothing ends at the origin. It returns which returns are of movers; the
// next call overwrites that.
func (k *Sweeps) Sweep(sensor string, t time.Duration, origin r3.Vec, ends []r3.Vec, hit []bool) []bool {
	k.moving = append(k.moving[:0], make([]bool, len(ends))...)
	h := k.sensors[sensor]
	if h == nil {
		if k.sensors == nil || len(k.sensors) >= mostSensors {
			k.sensors = map[string]*history{}
		}
		h = new(history)
		k.sensors[sensor] = h
	} else if t < h.latest.time || t-h.latest.time > longestGap {
		*h = history{occupancy: h.occupancy}
	}
	h.see(t, origin, ends)
	k.cutUp(plane.Flat(origin), ends, hit, h.bearings)
	for i := range k.pieces {
		h.examine(&k.pieces[i])
	}
	k.pieces = slices.DeleteFunc(k.pieces, func(p piece) bool { return p.wide && p.standing })

	for _, pair := range k.match(t) {
		if b, p := k.scanned[pair.blob], &k.pieces[pair.piece]; !b.taken && p.rays != nil {
			k.follow(b, p, h)
			b.taken, p.rays = true, nil
		}
	}
	k.scanned = slices.DeleteFunc(k.scanned, func(b *blob) bool {
		gone := !b.taken && b.isGone(h)
		if gone {
			k.end(b.track)
		}
		return gone
	})
	// Stray returns, and a second piece of the same thing, are a mover's too.
	for _, b := range k.scanned {
		if centre, _ := b.predict(t); b.moving && t-b.seen < stillTime {
			for i, end := range ends {
				k.moving[i] = k.moving[i] || hit[i] && r2.Norm2(r2.Sub(plane.Flat(end), plane.Flat(centre))) < (b.cover+skin)*(b.cover+skin)
			}
		}
	}
	for i := range k.pieces {
		if p := &k.pieces[i]; p.rays != nil && !k.moving[p.rays[len(p.rays)/2]] && len(k.scanned) < MaxTracks {
			k.scanned = append(k.scanned, k.newBlob(p, h))
		}
	}
	h.noteStanding(k.points, func(i int) bool { return k.moving[k.rays[i]] })
	return k.moving
}

// match returns the blobs and pieces that could be the same, the likeliest first.
func (k *Sweeps) match(t time.Duration) []pair {
	k.pairs = k.pairs[:0]
	for i, b := range k.scanned {
		b.taken = false
		expected, variance := b.predict(t)
		variance += 0.01 // a centre that is guessed from a part
		gate := min(3*math.Sqrt(variance), 0.5+geom.Norm(b.velocity)*(t-b.seen).Seconds()/2, 1)
		for j := range k.pieces {
			p := &k.pieces[j]
			if far := gate + b.radius; r2.Norm2(r2.Sub(p.middle, plane.Flat(expected))) > far*far {
				continue
			}
			if d := distance(p.guess(b.radius), plane.Flat(expected)); d < gate {
				k.pairs = append(k.pairs, pair{i, j, d*d/variance + 2*math.Log(variance)})
			}
		}
	}
	slices.SortStableFunc(k.pairs, func(a, b pair) int { return cmp.Compare(a.cost, b.cost) })
	return k.pairs
}

func (k *Sweeps) newBlob(p *piece, h *history) *blob {
	b := &blob{radius: p.radius(), proof: -1}
	if p.cut {
		b.radius = max(b.radius, cmp.Or(k.usualRadius, walkerRadius))
	}
	b.measure(p)
	centre, noise := b.locate(p)
	b.track = k.newTrack(centre, h.latest.time, noise)
	b.moor(p, h)
	if len(h.past) > 1 && !p.clipped && !slices.ContainsFunc(p.hiders[:], func(ray int) bool { return ray >= 0 && k.moving[ray] }) {
		b.emerged = h.latest.time
	}
	if p.entered {
		b.proof = 0
	}
	return b
}

// measure brings the radius up to date, and returns how much it has grown.
func (b *blob) measure(p *piece) float64 {
	before := b.radius
	if !p.cut {
		b.measured = min(b.measured+1, 20)
		b.radius += (p.radius() - b.radius) / b.measured
	} else if b.measured == 0 {
		b.radius = max(b.radius, p.radius())
	}
	return b.radius - before
}

// locate returns the centre that a piece gives, and its standard deviation.
func (b *blob) locate(p *piece) (r3.Vec, float64) {
	centre, noise := p.fit(b.radius)
	if p.cut && b.measured == 0 {
		noise += 2 * rangeNoise
	}
	var farthest float64
	for _, q := range p.points {
		farthest = max(farthest, distance(q, centre))
	}
	b.cover = max(b.radius, farthest-2*rangeNoise)
	return plane.Raised(centre), noise
}

func (b *blob) moor(p *piece, h *history) {
	b.start, b.anchored, b.sensor = b.at, h.latest.time, nil
	// The rays can miss a thin post, so an anchor must be in the midst of a surface.
	for _, i := range [...]int{len(p.points) / 2, max(1, len(p.points)/4)} {
		if distance(p.points[i-1], p.points[i+1]) < 2*joinGap && p.rays[i+1]-p.rays[i-1] == 2 {
			b.anchor, b.sensor = plane.Raised(p.points[i]), h
			return
		}
	}
}

// follow updates a blob with its piece of the latest sweep.
func (k *Sweeps) follow(b *blob, p *piece, h *history) {
	t := h.latest.time
	elapsed := max(0, t-b.seen)
	// A larger circle on the same surface has its centre farther in, which is no motion.
	grown := b.measure(p)
	b.at, b.pp = r3.Add(b.at, r3.Scale(grown, plane.Raised(p.inward))), b.pp+grown*grown
	centre, noise := b.locate(p)
	b.update(centre, t, noise)

	needed := proofTime
	if !b.moving {
		needed += h.extraProof(p)
	}
	// A slow walker lies half in static cells of its own making. So does a surface that a poor sensor finds bit by bit.
	evidence := p.entered && (!p.standing || needed < stayTime) || !p.standing && (b.hasReceded(h) || k.isLikeTheOthers(b, p, noise))
	switch {
	case evidence && b.proof < 0:
		b.proof = 0
	case evidence:
		b.proof = min(b.proof+elapsed, needed+2*proofTime)
	default:
		b.proof = max(b.proof-elapsed, -1)
	}
	b.judge(b.proof >= needed)
	if t-b.anchored > anchorTime {
		b.moor(p, h)
	}
	k.learn(b.track)
	if b.moving {
		if !p.cut {
			k.usualRadius = 0.98*cmp.Or(k.usualRadius, b.radius) + 0.02*b.radius
		}
		for _, i := range p.rays {
			k.moving[i] = true
		}
	}
}

// isLikeTheOthers reports whether a blob is seen whole, is as round and as wide as the movers
// that have proved themselves, and goes far faster than noise could make it seem. That finds one
// that comes out of a blind sector, where nothing was known to be free.
func (k *Sweeps) isLikeTheOthers(b *blob, p *piece, noise float64) bool {
	return !p.cut && noise < 2*rangeNoise && math.Abs(b.radius-k.usualRadius) < 0.2*k.usualRadius &&
		geom.Norm(b.velocity) > max(0.5, 3*math.Sqrt(b.vv))
}

// hasReceded reports whether a blob is going away from the sensor, and has left its anchor free.
// Such a thing enters only its own shadow.
func (b *blob) hasReceded(h *history) bool {
	away := geom.Direction(r3.Sub(b.at, h.latest.origin))
	return b.sensor == h && r3.Dot(b.velocity, away) > geom.Norm(b.velocity)/2 && h.latest.seesThrough(b.anchor, 0)
}

// isGone reports whether a blob that the latest sweep missed is to be dropped.
func (b *blob) isGone(h *history) bool {
	unseen := h.latest.time - b.seen
	expected, _ := b.predict(h.latest.time)
	return unseen > coastTime || unseen > stillTime && (!b.moving || b.sensor == h && h.latest.seesThrough(expected, b.radius/2))
}

// Covers reports whether p is on a mover in the scans, or on its way since it was found:
// what a sensor remembers there is the mover itself.
func (k *Sweeps) Covers(p r3.Vec) bool {
	for _, b := range k.scanned {
		if !b.moving || !b.taken {
			continue
		}
		way, offset := plane.Flat(r3.Sub(b.start, b.at)), plane.Flat(r3.Sub(p, b.at))
		share := geom.Clamp(r2.Dot(offset, way)/(r2.Norm2(way)+1e-12), 0, 1)
		if r2.Norm2(r2.Sub(offset, r2.Scale(share, way))) < (b.cover+skin)*(b.cover+skin) {
			return true
		}
	}
	return false
}
