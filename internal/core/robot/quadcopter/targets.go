package quadcopter

import (
	"slices"
	"sort"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	// keptTargets covers a second at the highest control rate.
	keptTargets = 1024
	// longestCarry bounds the seconds for which a target is taken to move on by itself.
	longestCarry = 0.25
)

// targetLog holds the latest targets that were sent, oldest first.
type targetLog []sentTarget

type sentTarget struct {
	time float64
	vehicle.Target
}

func (log *targetLog) add(time float64, target vehicle.Target) {
	if n := len(*log); n > 0 && time < (*log)[n-1].time { // the clock has gone back
		*log = nil
	}
	if len(*log) == 2*keptTargets {
		*log = slices.Delete(*log, 0, keptTargets)
	}
	*log = append(*log, sentTarget{time, target})
}

// at returns the target at a time: the last that was sent by then, carried on. There must be one.
func (log targetLog) at(time float64) point {
	last := &log[max(0, sort.Search(len(log), func(i int) bool { return log[i].time > time })-1)]
	span, before := geom.Clamp(time-last.time, 0, longestCarry), geom.Vec(last.Velocity[:])
	after := r3.Add(before, r3.Scale(span, geom.Vec(last.Acceleration[:])))
	return point{r3.Add(geom.Vec(last.Position[:]), r3.Scale(span, toward(before, after, 0.5))), after, last.Yaw}
}
