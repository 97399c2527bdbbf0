package planner

import (
	"math"

	"github.com/nrto-go/nrto/model"
)

func (pl *Planner) raceOwnGuesses() {
	k := &pl.task
	if _, ok := k.Model.(model.Unicycle); ok && k.Goal.Min != nil {
		for _, bow := range []float64{0, .6, -.6}[:int(tune("g", 1))] {
			s := pl.newSearch()
			dx, dy := (k.Goal.Min[0]+k.Goal.Max[0])/2-k.Start[0], (k.Goal.Min[1]+k.Goal.Max[1])/2-k.Start[1]
			turn := math.Remainder(math.Atan2(dy, dx)-k.Start[2], 2*math.Pi)
			early := max(1, k.steps/5)
			for t := range k.steps {
				u := s.command(s.now, t)
				u[0], u[1] = math.Hypot(dx, dy)/float64(k.steps)/k.Dt, -2*bow/float64(k.steps-early)/k.Dt
				if t < early {
					u[1] = (turn + bow) / float64(early) / k.Dt
				}
				k.clamp(u)
			}
			s.beginOpenLoop()
		}
	} else {
		s := pl.newSearch()
		clear(s.now.u)
		if m, ok := k.Model.(model.Trimmed); ok {
			for t := range k.steps {
				m.Trim(s.command(s.now, t))
			}
		}
		s.beginOpenLoop()
	}
	pl.race(pl.searches)
}
