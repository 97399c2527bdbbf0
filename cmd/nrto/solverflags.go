package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/nrto-go/nrto/cuda"
	"github.com/nrto-go/nrto/internal/app/bench"
	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/base/suggest"
	"github.com/nrto-go/nrto/planner"
)

// solverFlags are the planner's settings, as plan and bench take them.
type solverFlags struct {
	given           planner.Settings
	solver, backend choice
	plainRules      bool
}

func (f *solverFlags) addTo(flags *pflag.FlagSet) {
	f.solver = newChoice(string(planner.FullADMM), string(planner.DR), string(planner.IPM))
	f.backend = newChoice("auto", "cpu", "cuda")
	s := &f.given
	flags.Var(&f.solver, "solver", "the inner solver")
	flags.Var(&f.backend, "backend", "where the inner solver runs")
	flags.BoolVar(&s.LinearizationError, "le", false, "also back off for the linearisation's error (NRTO-LE)")
	flags.BoolVar(&s.Nominal, "nominal", false, "ignore the disturbance (NTO)")
	flags.Var((*timeLimit)(&s.TimeLimit), "time-limit", "stop after this long, such as 0.5 or 500ms (default none)")
	flags.Float64Var(&s.Tolerance, "tolerance", 0, "relative fall in cost at which to stop (default: the planner's)")
	flags.IntVar(&s.MaxLinearizations, "max-linearizations", 0, "bound on the work for each first guess (default: the planner's)")
	flags.Float64Var(&s.MaxWork, "max-work", 0, "bound on the work of the whole solve, in units of 1 to 2 µs; inf for none (default: the planner's)")
	flags.IntVar(&s.Threads, "threads", 0, "threads to use; the plan is the same for any number (default all)")
	flags.BoolVar(&s.Rules.FixedPenalty, "fixed-penalty", false, "the paper's rule: one constant penalty")
	flags.BoolVar(&s.Rules.FrozenBackoff, "frozen-backoff", false, "the paper's rule: back-offs stay frozen while the commands move")
	flags.BoolVar(&s.Rules.AllConstraints, "all-constraints", false, "the paper's rule: no working set")
	flags.BoolVar(&f.plainRules, "plain-rules", false, "all three of the paper's rules")
}

// settings returns what the flags ask for, and a function that releases the back end.
func (f *solverFlags) settings(out cli.Output) (s planner.Settings, release func(), err error) {
	s = f.given
	s.Solver = planner.Solver(f.solver.value)
	if f.plainRules {
		s.Rules = bench.PlainRules
	}
	if s.Nominal && s.LinearizationError {
		return s, nil, errors.New("--le and --nominal exclude each other: a nominal plan has no disturbance to back off for")
	}
	s.Backend, release, err = cuda.Select(f.backend.value, func(err error) { out.Warn(err.Error()) })
	return s, release, err
}

// choice is a flag with a fixed set of values.
type choice struct {
	value   string
	choices []string
}

// newChoice returns a choice whose default is the first.
func newChoice(choices ...string) choice { return choice{choices[0], choices} }

func (c *choice) String() string { return c.value }
func (c *choice) Type() string   { return strings.Join(c.choices, "|") }

func (c *choice) Set(text string) error {
	if c.value = strings.ToLower(text); !slices.Contains(c.choices, c.value) {
		return fmt.Errorf("expected one of %s%s", strings.Join(c.choices, ", "), suggest.Hint(text, c.choices))
	}
	return nil
}

// timeLimit is a flag that takes plain seconds, or a number with a unit.
type timeLimit time.Duration

func (t *timeLimit) Type() string { return "seconds" }

func (t *timeLimit) String() string {
	return strconv.FormatFloat(time.Duration(*t).Seconds(), 'g', -1, 64)
}

func (t *timeLimit) Set(text string) error {
	seconds, err := strconv.ParseFloat(text, 64)
	if d, unitErr := time.ParseDuration(text); unitErr == nil {
		seconds, err = d.Seconds(), nil
	}
	if err != nil || !(seconds >= 0 && seconds <= 1e9) {
		return errors.New("expected a time from 0 up, such as 0.5 or 500ms")
	}
	*t = timeLimit(math.Ceil(seconds * 1e9)) // the tiniest limit is still a limit
	return nil
}
