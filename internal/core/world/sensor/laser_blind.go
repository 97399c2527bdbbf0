package sensor

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"
)

// approach is the least that a mark's distance must have changed, in metres, for the robot's motion to explain its loss.
const approach = 0.005

// isTooNear reports whether the surface of a mark at a distance may lie within the least range.
func (l *Laser) isTooNear(distance float64) bool { return distance < l.rangeMin+l.gate }

// checkTooNear drops the marks within the least range that have left, and mutes the rays that the others may stop.
func (l *Laser) checkTooNear(origin r3.Vec) {
	l.shaded = l.shaded[:0]
	for _, t := range l.tiles {
		if l.isTooNear(l.distance(t, origin)) {
			l.sift(t, func(m *mark) bool { return m.sure && l.hasLeft(m) })
		}
	}
	for _, r := range l.shaded {
		r.reading = mute
	}
}

// hasLeft updates a mark if it is within the least range, and reports whether it is gone. A thing there shows only by
// its shadow, for which drivers send 0, NaN, −Inf or +Inf, and some lasers look through it. So it has left once all the
// rays within the gate of it read otherwise than they did, or if it was lost while its distance stayed the same.
func (l *Laser) hasLeft(m *mark) bool {
	index, distance := l.locate(r2.Vec{X: m.at.X, Y: m.at.Y})
	if !l.isTooNear(distance) || !l.isInView(index) {
		return false
	}
	n, first := len(l.rays), len(l.shaded)
	half := min(l.gate/(max(distance, l.gate)*math.Abs(l.step)), float64(n)/2)
	var reads [tooClose + 1]bool
	// flanked says that a part of the thing is in view, or that the rays lie between two such parts.
	flanked := false
	for i := int(math.Floor(index - half)); i <= int(math.Ceil(index+half)); i++ {
		if !l.closed && (i < 0 || i >= n) {
			continue
		}
		r := &l.rays[(i%n+n)%n]
		reads[r.reading] = true
		flanked = flanked || r.returned() && r.length <= max(distance, l.rangeMin)+l.gate || r.reading == mute && l.works[r.sector]
		if r.reading == blank || r.reading == open && !l.tellsNear {
			l.shaded = append(l.shaded, r)
		}
	}
	// A distance that has once changed unseen explains the loss from then on.
	if flanked {
		m.distance = float32(distance)
	} else if math.Abs(distance-float64(m.distance)) > approach {
		m.distance = float32(math.Inf(1))
	}
	moved := math.IsInf(float64(m.distance), 1)
	switch m.held = true; {
	case flanked || reads[mute] || !l.lively:
		m.blank = 0
		return false
	case reads[blank]:
		m.shadow = blank
	case reads[open] && !l.tellsNear && m.shadow != blank:
		m.shadow = open
	default:
		l.shaded, m.held = l.shaded[:first], false
		return (!moved || m.shadow != mute || distance > l.rangeMin || l.tellsNear) && (m.broad || m.missed())
	}
	if moved {
		return false
	}
	l.shaded = l.shaded[:first]
	return m.faded(l.elapsed)
}
