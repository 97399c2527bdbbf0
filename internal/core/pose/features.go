package pose

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/numeric/plane"
)

const (
	// farthest, in metres, is the range beyond which a return is left out.
	farthest = 40
	// Neighbouring returns are of one thing if they are within joinGap metres and joinSpacings times the
	// rays' spacing, which holds for a wall up to 75° from square on.
	joinGap      = 0.08
	joinSpacings = 4
	// A patch is at least leastPatch metres, and patchNoises standard deviations of a range, long. That
	// gives its normal to about a tenth of a radian.
	leastPatch  = 0.12
	patchNoises = 9
	// widestPost, in metres, is the widest thing that is taken as a whole.
	widestPost = 0.35
	// leastWall, in metres, is the shortest straight stretch that is a wall.
	leastWall = 0.6
	// leastNoise is that of the best lasers, in metres.
	leastNoise = 0.004
)

// echo is what one ray met, in the robot's axes. A sensor's echoes are in the order of their bearings.
type echo struct {
	at r2.Vec
	// distance is from the sensor: +Inf if the ray met nothing, and 0 if it tells nothing.
	distance float64
}

func (e echo) isHit() bool { return e.distance > 0 && e.distance < farthest }

// feature is a short straight patch of a surface, or a post: a small thing that stands by itself.
// A patch fixes the pose across itself only, and a post both ways.
type feature struct {
	// at is a patch's middle or a post's centre, and normal faces the sensor.
	at, normal r2.Vec
	// half is half of its width, and distance is from the sensor. tolerance is how far two sightings of it may lie apart.
	half, distance, tolerance float64
	// wall says that a patch lies in a straight stretch that is too long for a person.
	post, wall bool
	// thing numbers the run of returns that it is a part of.
	thing int
}

// toleranceAt returns that of a patch at a distance.
func toleranceAt(distance float64) float64 { return 0.025 + 0.004*distance }

// extractor turns echoes into features. It is only working room.
type extractor struct {
	echoes   []echo
	features []feature
	bends    []float64
}

// extract finds the features among the echoes of a sensor at eye, whose rays are step radians apart.
func (x *extractor) extract(eye r2.Vec, step float64) []feature {
	echoes, noise := x.echoes, x.noise()
	x.features = x.features[:0]
	for from, to := 0, 1; from < len(echoes); from, to = to, to+1 {
		if !echoes[from].isHit() {
			continue
		}
		for ; to < len(echoes) && echoes[to].isHit(); to++ {
			gap := joinGap + 3*noise + joinSpacings*step*echoes[to].distance
			if r2.Norm2(r2.Sub(echoes[to].at, echoes[to-1].at)) > gap*gap {
				break
			}
		}
		run, last := echoes[from:to], echoes[to-1]
		free := from > 0 && to < len(echoes) && echoes[from-1].distance > run[0].distance && echoes[to].distance > last.distance
		if width := plane.Norm(r2.Sub(last.at, run[0].at)) + step*last.distance; free && width < widestPost && len(run) > 1 {
			// The returns of a circle lie, on average, π/4 of its radius before its centre.
			middle := mean(run)
			toEye := r2.Unit(r2.Sub(eye, middle))
			x.features = append(x.features, feature{
				at: r2.Sub(middle, r2.Scale(math.Pi/8*width, toEye)), normal: toEye, half: width / 2, distance: last.distance,
				tolerance: toleranceAt(last.distance) + step*last.distance/2, post: true, thing: from,
			})
			continue
		}
		first := len(x.features)
		x.cut(run, eye, noise, from)
		findWalls(x.features[first:])
	}
	return x.features
}

// noise returns the standard deviation of a range. The median of a second difference is 0.6745·√6 of those.
func (x *extractor) noise() float64 {
	const samples = 60
	x.bends = x.bends[:0]
	for i := 1; i+1 < len(x.echoes); i += 1 + len(x.echoes)/samples {
		if e := x.echoes[i-1 : i+2]; e[0].isHit() && e[1].isHit() && e[2].isHit() {
			x.bends = append(x.bends, math.Abs(e[0].distance-2*e[1].distance+e[2].distance))
		}
	}
	if len(x.bends) < 5 {
		return 2 * leastNoise
	}
	const mostNoise = 0.04
	slices.Sort(x.bends)
	return min(max(x.bends[len(x.bends)/2]/1.652, leastNoise), mostNoise)
}

// cut adds a run of returns as patches, but for those round a corner.
func (x *extractor) cut(run []echo, eye r2.Vec, noise float64, thing int) {
	length := max(leastPatch, patchNoises*noise)
	for from, to := 0, 3; to <= len(run); to++ {
		if r2.Norm2(r2.Sub(run[to-1].at, run[from].at)) < length*length {
			continue
		}
		part := run[from:to]
		from, to = to, to+2
		middle := mean(part)
		var xx, xy, yy float64
		for _, e := range part {
			d := r2.Sub(e.at, middle)
			xx, xy, yy = xx+d.X*d.X, xy+d.X*d.Y, yy+d.Y*d.Y
		}
		across := (xx+yy)/2 - math.Sqrt((xx-yy)*(xx-yy)/4+xy*xy)
		if across > float64(len(part))*(4*noise*noise+1e-4) {
			continue
		}
		normal := plane.Unit(math.Atan2(2*xy, xx-yy)/2 + math.Pi/2)
		if r2.Dot(normal, r2.Sub(eye, middle)) < 0 {
			normal = r2.Scale(-1, normal)
		}
		half := plane.Norm(r2.Sub(part[len(part)-1].at, part[0].at)) / 2 * float64(len(part)) / float64(len(part)-1)
		x.features = append(x.features, feature{at: middle, normal: normal, half: half, distance: part[0].distance, tolerance: toleranceAt(part[0].distance), thing: thing})
	}
}

// findWalls marks those of a run's patches that lie in a straight stretch.
func findWalls(patches []feature) {
	for from, to := 0, 2; to < len(patches); {
		chord := r2.Sub(patches[to].at, patches[from].at)
		length := plane.Norm(chord)
		if length < leastWall || to < from+2 {
			to++
			continue
		}
		stretch := patches[from : to+1]
		isOff := func(f feature) bool {
			return math.Abs(r2.Cross(chord, r2.Sub(f.at, stretch[0].at))) > length*f.tolerance/2 ||
				math.Abs(r2.Dot(chord, f.normal)) > length/3
		}
		if from++; !slices.ContainsFunc(stretch, isOff) {
			for i := range stretch {
				stretch[i].wall = true
			}
		}
	}
}

func mean(echoes []echo) (sum r2.Vec) {
	for _, e := range echoes {
		sum = r2.Add(sum, e.at)
	}
	return r2.Scale(1/float64(len(echoes)), sum)
}
