package dodge

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/numeric/plane"
)

const (
	// Traffic is kept at the corners of trafficCells × trafficCells squares of trafficCell metres,
	// which tile the floor over and over. A square is about as wide as a walker and a robot.
	trafficCells = 64
	trafficCell  = 1.0
	// It fades over trafficMemory seconds, and counts as having been watched for at least leastWatch.
	trafficMemory, leastWatch = 30.0, 8.0
	// A mover stands for traffic along its course, from trafficBehind seconds back to trafficAhead
	// seconds on. With more behind than ahead, the robot would rather cut in front of it than cross its trail.
	trafficBehind, trafficAhead = 1.0, 2.0
	// headings is the number of ways to face that are told apart.
	headings = 32
)

type tiling [trafficCells * trafficCells]float32

// traffic is where things have been moving lately.
type traffic struct {
	// way sums the metres gone, and doors the movers that appeared or vanished in plain view.
	way, doors tiling
	// blind sums, for each heading at cruising speed, the metres by which movers would have closed in
	// unseen. Each is counted going both ways, as it is in all, the metres gone.
	blind [headings]float64
	all   float64
	// watched sums the seconds until noted, at which the movers were known.
	watched      float64
	noted        time.Duration
	known, spare []passer
}

// passer is a mover. It is hidden if it is out of sight, or too far off for the tiling.
type passer struct {
	id           int
	at, velocity r2.Vec
	hidden       bool
}

// isAmong reports whether a list that is sorted by id has the passer.
func (p passer) isAmong(list []passer) bool {
	_, found := slices.BinarySearchFunc(list, p, byID)
	return found
}

func byID(a, b passer) int { return cmp.Compare(a.id, b.id) }

// note adds a situation's movers, about five times a second.
func (t *traffic) note(s *Situation) {
	elapsed := (s.Time - t.noted).Abs().Seconds()
	if elapsed < 0.19 {
		return
	}
	span := min(elapsed, 0.5)
	t.fade(math.Exp(-elapsed / trafficMemory))
	t.watched, t.noted = t.watched+span, s.Time
	before := t.known
	t.known, t.spare = t.spare[:0], before
	for _, o := range s.World.Moving() {
		p := passer{o.Motion.ID, plane.Flat(o.Center), plane.Flat(o.Motion.Velocity), o.Motion.Hidden}
		p.hidden = p.hidden || plane.Norm(r2.Sub(p.at, s.Start.At)) > trafficCells*trafficCell/4
		if t.known = append(t.known, p); p.hidden {
			continue
		}
		speed := plane.Norm(p.velocity)
		t.way.spread(p.at, p.velocity, -trafficBehind, trafficAhead, speed*span)
		if o.Motion.Sprang && elapsed < 1 && t.watched > 0.5 && !p.isAmong(before) {
			t.doors.spread(p.at, p.velocity, -0.3, 0.3, 1+0.5*speed)
		}
		if t.all += 2 * speed * span; !s.World.Blind.IsEmpty() {
			t.noteBlind(s, p.velocity, span)
			t.noteBlind(s, r2.Scale(-1, p.velocity), span)
		}
	}
	slices.SortFunc(t.known, byID)
	for _, p := range before {
		if !p.hidden && elapsed < 1 && !p.isAmong(t.known) {
			t.doors.spread(p.at, p.velocity, -0.5, 0.1, 1+0.5*plane.Norm(p.velocity))
		}
	}
}

func (t *traffic) fade(kept float64) {
	for i := range t.way {
		t.way[i] *= float32(kept)
		t.doors[i] *= float32(kept)
	}
	for i := range t.blind {
		t.blind[i] *= kept
	}
	t.watched, t.all = kept*t.watched, kept*t.all
}

func (t *traffic) noteBlind(s *Situation, velocity r2.Vec, span float64) {
	for i := range t.blind {
		if from := r2.Sub(r2.Vec{X: s.Cruise}, plane.Unturned(velocity, compass[i])); s.World.Blind.Holds(from) {
			t.blind[i] += plane.Norm(from) * span
		}
	}
}

var compass = func() (c [headings]r2.Vec) {
	for i := range c {
		c[i] = plane.Unit(2 * math.Pi * float64(i) / headings)
	}
	return c
}()

// spread adds an amount along a straight way, from one time to another.
func (g *tiling) spread(p, velocity r2.Vec, from, to, amount float64) {
	const samples = 9
	for i := range samples {
		corners, shares := trafficCorners(r2.Add(p, r2.Scale(from+(to-from)*float64(i)/(samples-1), velocity)))
		for j, corner := range corners {
			g[corner] += float32(shares[j] * amount / samples)
		}
	}
}

// rate returns what a tiling has gained at p, in a second and on a square metre.
func (t *traffic) rate(g *tiling, p r2.Vec) (sum float64) {
	corners, shares := trafficCorners(p)
	for j, corner := range corners {
		sum += shares[j] * float64(g[corner])
	}
	return sum / (trafficCell * trafficCell * max(t.watched, leastWatch))
}

func (t *traffic) isBusy(p r2.Vec) bool { return t.rate(&t.way, p) > 0.0025 }

// trafficCorners returns the corners of the square that p is in, and their shares of p.
func trafficCorners(p r2.Vec) (corners [4]int, shares [4]float64) {
	left, bottom := math.Floor(p.X/trafficCell), math.Floor(p.Y/trafficCell)
	x, y := p.X/trafficCell-left, p.Y/trafficCell-bottom
	for j := range corners {
		corners[j] = (int(bottom)+j/2)&(trafficCells-1)*trafficCells + (int(left)+j%2)&(trafficCells-1)
	}
	return corners, [4]float64{(1 - x) * (1 - y), x * (1 - y), (1 - x) * y, x * y}
}
