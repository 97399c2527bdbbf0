package sensor

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
)

func TestWidestGapIsWhatNoLaserWatches(t *testing.T) {
	watch := func(b *Bearings, middle, half float64) {
		r := burger(t, room()...)
		r.edit = func(angle, reading float64) float64 {
			if math.Cos(angle-middle) < math.Cos(half) {
				return math.NaN()
			}
			return reading
		}
		r.run(5)
		r.Watch(b)
	}
	var b Bearings
	if !b.WidestGap().IsEmpty() {
		t.Error("a robot without a laser has a blind sector")
	}
	watch(&b, 0.3, 2)
	for angle := -math.Pi; angle < math.Pi; angle += 0.1 {
		off := math.Acos(math.Cos(angle - 0.3))
		if blind := b.WidestGap().Holds(r2.Vec{X: 3 * math.Cos(angle), Y: 3 * math.Sin(angle)}); math.Abs(off-2) > 0.04 && blind != (off > 2) {
			t.Errorf("at %.1f rad, blind is %t", angle, blind)
		}
	}
	if watch(&b, math.Pi, 2); !b.WidestGap().IsEmpty() {
		t.Errorf("two lasers that overlap leave %+v", b.WidestGap())
	}
}
