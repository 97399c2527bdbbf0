package route

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// pieces is the number of those of a lane.
const pieces = 80

// Lane is the stretch of route that a plan can reach, evenly sampled, and straight beyond its ends.
type Lane struct {
	points, tangents [pieces + 1]r3.Vec
	spacing          float64
	// Length is that of the whole route.
	Length float64
}

// NewLane samples a route up to reach. Tangents are those of chords of half-length
// smoothing, so that the place along the route does not leap at a corner.
func NewLane(path *Path, reach, smoothing float64) *Lane {
	l := &Lane{Length: path.Length(), spacing: max(min(reach, path.Length()), 1e-6) / pieces}
	for i := range pieces + 1 {
		s := float64(i) * l.spacing
		l.points[i] = path.At(s)
		l.tangents[i] = geom.Direction(r3.Sub(path.At(s+smoothing), path.At(s-smoothing)))
	}
	return l
}

// Place returns the first distance along the lane at which p is abreast, and its gradient.
// The first is the right one where a path crosses itself.
func (l *Lane) Place(p r3.Vec) (float64, r3.Vec) { return l.PlaceNear(p, 0) }

// PlaceNear is Place for a point that has moved on from a place, as round a hairpin.
func (l *Lane) PlaceNear(p r3.Vec, place float64) (float64, r3.Vec) {
	i := int(geom.Clamp(place/l.spacing, 0, pieces))
	ahead := r3.Dot(r3.Sub(p, l.points[i]), l.tangents[i])
	for ahead <= 0 && i > 0 {
		i--
		ahead = r3.Dot(r3.Sub(p, l.points[i]), l.tangents[i])
	}
	if !(ahead > 0) {
		return ahead, l.tangents[0]
	}
	for ; i < pieces; i++ {
		next := r3.Dot(r3.Sub(p, l.points[i+1]), l.tangents[i+1])
		if fall := ahead - next; next <= 0 {
			return l.spacing * (float64(i) + ahead/fall),
				r3.Scale(l.spacing/(fall*fall), r3.Sub(r3.Scale(ahead, l.tangents[i+1]), r3.Scale(next, l.tangents[i])))
		}
		ahead = next
	}
	return l.spacing*pieces + ahead, l.tangents[pieces]
}

// At returns the point at distance s, and its derivative by s.
func (l *Lane) At(s float64) (point, tangent r3.Vec) {
	switch share := s / l.spacing; {
	case !(share > 0):
		return r3.Add(l.points[0], r3.Scale(s, l.tangents[0])), l.tangents[0]
	case share >= pieces:
		return r3.Add(l.points[pieces], r3.Scale(s-l.spacing*pieces, l.tangents[pieces])), l.tangents[pieces]
	default:
		i := int(share)
		piece := r3.Sub(l.points[i+1], l.points[i])
		return r3.Add(l.points[i], r3.Scale(share-float64(i), piece)), r3.Scale(1/l.spacing, piece)
	}
}

// Ahead returns the point look beyond distance s, but not beyond the route's end, and its derivative by s.
func (l *Lane) Ahead(s, look float64) (point, tangent r3.Vec) {
	if s+look >= l.Length {
		point, _ = l.At(l.Length)
		return point, tangent
	}
	return l.At(s + look)
}
