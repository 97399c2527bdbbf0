package replay

import (
	"encoding/json"
	"io"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/learn"
)

// forecastLine is a line of the file of forecasts; docs/recordings.md describes it.
type forecastLine struct {
	T       float64         `json:"t"`
	Times   []float64       `json:"times"`
	Centres [][2]float64    `json:"centres"`
	Shapes  [][2][2]float64 `json:"shapes"`
	Blind   bool            `json:"blind,omitempty"`
}

// forecaster writes the tube ahead of each step. It keeps the step's model, set and
// state until the recording has gone on to tell the commands, and takes nothing else from later.
type forecaster struct {
	out     *json.Encoder
	horizon int
	// origin is the recording's own time at the start, from which the controller counts its seconds.
	origin  float64
	sent    learn.Commands
	waiting []outset
	last    outset
}

type outset struct {
	fit   *learn.Fit
	state learn.State
	// time is that of the state, or later for a step that had none.
	time float64
}

// longestBlindness is for how many seconds after the last state lines are still written.
const longestBlindness = 300

func newForecaster(w io.Writer, horizon int, origin time.Duration) *forecaster {
	return &forecaster{out: json.NewEncoder(w), horizon: horizon, origin: origin.Seconds()}
}

// step notes the step that has just begun.
func (f *forecaster) step(c *controller.Controller) {
	fit, state := c.Outset()
	f.last = outset{fit, state, state.Time}
	f.waiting = append(f.waiting, f.last)
}

// blindUntil notes the steps that would have begun before a time, had there been a fresh state.
func (f *forecaster) blindUntil(seconds float64) {
	for o := &f.last; o.fit != nil && o.time+o.fit.Dt < min(seconds, o.state.Time+longestBlindness); {
		o.time += o.fit.Dt
		f.waiting = append(f.waiting, *o)
	}
}

// writeUntil writes the forecasts that end by a time, up to which the commands are known.
func (f *forecaster) writeUntil(seconds float64) error {
	for len(f.waiting) > 0 {
		o := f.waiting[0]
		if o.time+float64(f.horizon)*o.fit.Dt > seconds {
			return nil
		}
		var tube learn.Forecast
		blind := o.time > o.state.Time
		if blind {
			tube = o.fit.Reach(o.state, o.time, f.horizon)
		} else {
			tube = o.fit.Forecast(o.state, &f.sent, f.horizon)
		}
		for k := range tube.Times {
			tube.Times[k] += f.origin
		}
		if err := f.out.Encode(forecastLine{f.origin + o.time, tube.Times, tube.Centres, tube.Shapes, blind}); err != nil {
			return err
		}
		const longestDelay = 11 // s, with a step
		f.sent.Forget(o.state.Time - longestDelay)
		f.waiting = f.waiting[1:]
	}
	return nil
}
