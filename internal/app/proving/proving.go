// Package proving is the proving ground. It draws robots and sites from seeds, proves by a search of its own
// that each task can be done, and judges a controller that is told only the robot's outline and limits.
package proving

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/nrto-go/nrto/internal/base/yamlfile"
	"github.com/nrto-go/nrto/internal/sim"
)

// Tolerance is how near a goal counts as arrived, in m.
const Tolerance = 0.1

// Sites returns the names of the kinds of site.
func Sites() (names []string) {
	for _, k := range kinds {
		names = append(names, k.name)
	}
	return names
}

// Case is a kind of site and a seed, which determine a robot, its task and its disturbances.
type Case struct {
	kind int
	seed uint64
}

func (c Case) String() string { return fmt.Sprintf("%s-%d", kinds[c.kind].name, c.seed) }

func (c Case) dice() dice {
	// The odd multipliers spread neighbouring seeds over the generator's state.
	return dice{rand.New(rand.NewPCG(c.seed*0x9e3779b97f4a7c15, uint64(c.kind+1)*0xbf58476d1ce4e5b9))}
}

// Choose returns count cases for each of the sites, or for every kind if none is named. They have the first seeds
// from seed on whose robots have all the traits. A site is left out if its robots never have them.
func Choose(sites, traits []string, seed uint64, count int) ([]Case, error) {
	for _, list := range [][2][]string{{sites, Sites()}, {traits, Traits}} {
		if i := slices.IndexFunc(list[0], func(word string) bool { return !slices.Contains(list[1], word) }); i >= 0 {
			return nil, fmt.Errorf("%q is not one of %s", list[0][i], strings.Join(list[1], ", "))
		}
	}
	const longestGap = 10_000 // between two seeds that match
	var cases []Case
	for i, k := range kinds {
		if len(sites) > 0 && !slices.Contains(sites, k.name) {
			continue
		}
		for c, found, gap := (Case{i, seed}), 0, 0; found < count && gap < longestGap; c.seed, gap = c.seed+1, gap+1 {
			has := k.robot(c.dice()).traits
			if !slices.ContainsFunc(traits, func(trait string) bool { return !slices.Contains(has, trait) }) {
				cases, found, gap = append(cases, c), found+1, 0
			}
		}
	}
	if cases == nil {
		return nil, fmt.Errorf("no robot of these sites is %s", strings.Join(traits, " and "))
	}
	return cases, nil
}

// site draws the robot, and then sites for it until one has a proof.
func (c Case) site() (*site, proof, error) {
	const tries = 100
	d := c.dice()
	r := kinds[c.kind].robot(d)
	for range tries {
		s := &site{robot: *r, dice: d, unit: 2*r.reach + 0.6}
		s.Heading = d.between(-math.Pi, math.Pi)
		kinds[c.kind].build(s)
		if p, found := prove(s); found && s.addWalkers(p.way) {
			return s, p, nil
		}
	}
	return nil, proof{}, fmt.Errorf("none of %d sites has a way through", tries)
}

// Trial is a case that has been drawn and proved.
type Trial struct {
	// File is a scenario file, and Scenario what is read from it, so `nrto simulate` repeats the run.
	File     []byte
	Scenario *sim.Scenario
	blank    Result
}

// Draw returns the case's trial. The parameters, which may be nil, are laid over the robot's.
func (c Case) Draw(parameters map[string]any) (*Trial, error) {
	site, p, err := c.site()
	if err != nil {
		return nil, err
	}
	s := site.scenario()
	// The way stops at every bend, but knows the site and where people will be. The rest is for finding that out.
	s.TimeLimit, s.SeedOffset = math.Ceil(2*p.longest+15), uint64(site.Uint32()>>1)
	s.Parameters["goal.tolerance"] = Tolerance
	maps.Copy(s.Parameters, parameters)
	t := &Trial{blank: Result{Site: kinds[c.kind].name, Seed: c.seed, Traits: site.traits, Bound: p.bound}}
	text, err := s.Encode()
	if err != nil {
		return nil, err
	}
	t.File = fmt.Appendf(nil, "# %s of the proving ground: %s.\n# It can be done in %.1f s, and not in under %.1f s.\n%s",
		c, strings.Join(site.traits, ", "), p.way.time, p.bound, text)
	document, err := yamlfile.Parse(c.String()+".yaml", t.File)
	if err != nil {
		return nil, err
	}
	t.Scenario, err = sim.DecodeScenario(document)
	return t, err
}
