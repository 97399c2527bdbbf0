package mpc

import "github.com/nrto-go/nrto/internal/numeric/geom"

// hover returns the plan of a robot in the air that is idle. It keeps its place, and leaves that only as far as its tube needs.
func (s *Solver) hover(k *task) (answer, error) {
	air := k.drive.Air
	r := s.newRace(k, k.lookSteps(air.StopTime(0))+k.Lead, 0)
	o := r.ocp
	o.relax()
	o.fenceUnseen()
	guess, states := geom.Rows(o.steps, k.body.NU), geom.Rows(o.steps+1, len(k.start))
	copy(states[0], k.start)
	for t, u := range guess {
		air.Keep(u, states[t], k.Goal, k.Heading)
		k.Plant.Advance(states[t+1], states[t], u)
	}
	o.track(guess)
	o.placeMovers()
	if r.accept(guess); !r.isCertified() {
		r.try(guess)
	}
	r.heading, r.margin = k.Heading, o.keptMargin()
	return r.finish()
}
