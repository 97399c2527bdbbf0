package experiment

import (
	"encoding/csv"
	"io"
	"path"
	"slices"
	"strconv"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/recording"
	"github.com/nrto-go/nrto/internal/base/atomicfile"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/sim"
)

// Record does the first run, and writes what the node would have received and
// sent as a bag, which `nrto replay` and `nrto fit` take.
func (c Campaign) Record(file string, observers ...sim.Observer) (Run, error) {
	var bag *recording.Recorder
	run, err := c.One(c.Seed, append(observers, sim.Observer{
		Begin: func(_ *sim.Robot, core *controller.Controller) (err error) {
			bag, err = recording.NewRecorder(file, core)
			return err
		},
		Message: func(now time.Duration, m msgs.Message) { bag.Publish(path.Join("/", sim.Topic(m)), now, m) },
		Tick: func(now time.Duration, _ *sim.Robot, _ *controller.Controller, command controller.Command) bool {
			bag.Tick(now, command)
			return true
		},
	})...)
	if bag == nil {
		return run, err
	}
	// Once a run has begun, it does not fail.
	return run, bag.Close()
}

// logColumns are a Log's. A column may be added, but none changes its meaning.
var logColumns = []string{
	"t", "x", "y", "z", "heading", "speed", "turn_rate", "command_0", "command_1", "clearance", "seen_clearance",
	"policy", "policy_steps", "plan_status", "linearizations", "margin", "replan_ms", "phase", "reason", "detail",
}

// Log is a table of a run, with a row for each command. The columns about a plan
// are filled on the rows at which one was asked for.
type Log struct{ rows [][]string }

// Observer returns the observer that fills l in.
func (l *Log) Observer() sim.Observer {
	plan := make([]string, 4)
	number := func(v float64) string { return strconv.FormatFloat(v, 'f', 4, 64) }
	return sim.Observer{
		Plan: func(_ time.Duration, r *controller.Result, took time.Duration) {
			plan[0], plan[3] = "none", number(1e3*took.Seconds())
			if p := r.Plan; p != nil {
				plan[0], plan[1], plan[2] = p.Status.String(), strconv.Itoa(p.Linearizations), number(p.Margin)
			}
		},
		Tick: func(now time.Duration, r *sim.Robot, c *controller.Controller, command controller.Command) bool {
			truth, status, policy := r.Truth(), c.Status(), []string{"", ""}
			if p := c.Policy(); p != nil {
				policy = []string{strconv.Itoa(p.Sequence), strconv.Itoa(len(p.UBar))}
			}
			var row []string
			for _, v := range []float64{
				now.Seconds(), truth.Position[0], truth.Position[1], truth.Position[2], sim.Heading(truth), truth.Linear[0], truth.Angular[2],
				command.U[0], command.U[1], r.Clearance(), status.Clearance,
			} {
				row = append(row, number(v))
			}
			l.rows = append(l.rows, slices.Concat(row, policy, plan, []string{string(status.Phase), string(status.Reason), status.Detail}))
			clear(plan)
			return true
		},
	}
}

// Save writes the table as CSV.
func (l *Log) Save(path string) error { return SaveTable(path, logColumns, l.rows) }

// SaveTable writes rows as CSV, under the names of their columns.
func SaveTable(path string, columns []string, rows [][]string) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		return csv.NewWriter(w).WriteAll(append([][]string{columns}, rows...))
	})
}
