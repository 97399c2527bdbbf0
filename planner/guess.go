package planner

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/stagewise"
	"github.com/nrto-go/nrto/model"
)

// raceOwnGuesses tries waves of guesses. The first guess decides on which side the
// plan passes each obstacle, so other sides are tried where that may pay, and
// wilder guesses only while there is no plan.
func (pl *Planner) raceOwnGuesses() {
	k := &pl.task
	if isUnicycle(k.Model) && k.Goal.Min != nil {
		pl.raceDrives()
	} else {
		s := pl.newSearch()
		k.writeRest(s.now.u)
		s.beginOpenLoop()
		pl.allow(s)
		s.run(8) // enough to see which obstacle is in the way
		pl.raceGuesses(pl.otherSides())
	}
	if pl.goesOn() {
		pl.raceGuesses(pl.otherSides())
	}
	if pl.goesOn() {
		pl.raceGuesses(pl.shakenGuesses())
	}
}

func isUnicycle(m model.Model) bool {
	switch m.(type) {
	case model.Unicycle, *model.Unicycle:
		return true
	}
	return false
}

// goesOn reports whether there is no plan yet, and time and work to look for one.
func (pl *Planner) goesOn() bool {
	return pl.leader().best.excess > 0 && !pl.exhausted()
}

func (pl *Planner) raceGuesses(guesses [][]float64) {
	for _, guess := range guesses {
		s := pl.newSearch()
		copy(s.now.u, guess)
		s.beginOpenLoop()
	}
	pl.race()
}

// raceDrives tries a unicycle's most promising drives, then the others, then ones that
// keep wider of the obstacles.
func (pl *Planner) raceDrives() {
	var e evaluator
	e.bind(&pl.task)
	var tried [][]float64
	// A wave is up to count new drives, with scores up to a multiple of the best.
	wave := func(drives []drive, count int, scores float64) {
		first := len(tried)
		for _, d := range drives {
			fresh := !slices.ContainsFunc(tried, func(u []float64) bool { return slices.Equal(u, d.commands) })
			if fresh && len(tried) < first+count && !(d.score > scores*drives[0].score) {
				tried = append(tried, d.commands)
			}
		}
		pl.raceGuesses(tried[first:])
	}
	clearance := 1.5 * e.stepSpread()
	drives := e.drives(clearance, false)
	wave(drives, 3, 3)
	if pl.goesOn() {
		wave(drives, 3, math.Inf(1))
	}
	if pl.goesOn() {
		wave(e.drives(3*clearance, true), 4, math.Inf(1))
	}
}

// writeRest writes the commands that keep the model at rest.
func (k *task) writeRest(commands []float64) {
	for t := range k.steps {
		u := block(commands, t, k.nu)
		copy(u, k.offset)
		if m, ok := stagewise.As[model.Trimmed](k.Model); ok {
			m.Trim(u)
		}
		k.clamp(u)
	}
}

// shakenGuesses returns smooth random commands about rest. They break the
// symmetries in which a search can stick.
func (pl *Planner) shakenGuesses() (guesses [][]float64) {
	k, random := &pl.task, rand.New(rand.NewPCG(1, 2))
	for _, size := range []float64{0.02, 0.1, 0.4} {
		guess := make([]float64, k.steps*k.nu)
		k.writeRest(guess)
		for a, reach := range k.reach {
			level, swing := random.Float64()-0.5, random.Float64()-0.5
			for t := range k.steps {
				guess[t*k.nu+a] += size * reach * (level + 2*swing*math.Cos(2*math.Pi*float64(t)/float64(k.steps)))
			}
		}
		guesses = append(guesses, guess)
	}
	return guesses
}

// otherSides returns guesses that pass the leader's dearest obstacle on its other
// sides. Each is a nominal plan, forced past that obstacle by a half-space.
func (pl *Planner) otherSides() (guesses [][]float64) {
	s := pl.leader()
	l, t := s.dearestObstacle()
	if l == nil {
		return nil
	}
	vec := func(p []float64) r3.Vec {
		x, y, z := away(p, l.normal)
		return r3.Vec{X: x, Y: y, Z: z}
	}
	out := r3.Unit(vec(s.centre(s.now, t, l.part)))
	sides := []r3.Vec{r3.Scale(-1, out)}
	if len(l.normal) == 3 && t > 1 {
		across := r3.Unit(r3.Cross(out, vec(s.centre(s.now, t-1, l.part))))
		sides = append(sides, across, r3.Scale(-1, across))
	}

	p, leader := *s.Problem, shaped(nil, s.steps, s.nu)
	for step, u := range leader {
		copy(u, s.command(s.now, step))
	}
	p.Obstacles = nil
	centres := make([]float64, len(s.centres))
	helper := pl.helper(0.05)
	rough := helper.settings
	rough.Nominal, rough.MaxLinearizations, rough.Backend = true, 6, nil
	helper.configure(rough)
	for _, side := range sides {
		p.Constraints = append(slices.Clip(s.Constraints), Constraint{From: t, To: t, Value: func(x []float64) float64 {
			s.body.Locate(centres, x)
			return l.bound - r3.Dot(side, vec(centres[l.part*s.dim:]))
		}})
		plan := &pl.sidePlan
		if !math.IsNaN(side.X) && helper.Solve(plan, &p, leader) == nil && plan.Margin < l.bound/2 {
			guesses = append(guesses, slices.Concat(plan.UBar...))
		}
	}
	return guesses
}

// dearestObstacle returns the obstacle whose multipliers are largest and the step
// at which they peak, or nil if moving it aside would save little.
func (s *search) dearestObstacle() (dearest *limit, step int) {
	most := 0.03 * s.costScale()
	for i := range s.limits {
		l := &s.limits[i]
		if l.kind != obstacleLimit {
			break
		}
		mu, worth := l.rows(s.mu), 0.0
		for _, m := range mu {
			worth += m * l.bound
		}
		if worth > most {
			dearest, step, most = l, l.from+slices.Index(mu, slices.Max(mu)), worth
		}
	}
	return dearest, step
}
