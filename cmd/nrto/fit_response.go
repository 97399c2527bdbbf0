package main

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/plot"
	"github.com/nrto-go/nrto/internal/app/recording"
)

// responseJSON is the response to one command. A saturation that has not shown itself is null.
type responseJSON struct {
	Command    string   `json:"command"`
	Gain       float64  `json:"gain"`
	GainError  float64  `json:"gain_error"`
	Delay      float64  `json:"delay"`
	Lag        float64  `json:"lag"`
	Saturation *float64 `json:"saturation"`
	DeadBand   float64  `json:"dead_band"`
}

func responsesJSON(responses []controller.NamedResponse) (all []responseJSON) {
	for _, r := range responses {
		value := responseJSON{Command: r.Name, Gain: r.Gain, GainError: r.GainError, Delay: r.Delay, Lag: r.Lag, DeadBand: r.DeadBand}
		if !math.IsInf(r.Saturation, 1) {
			value.Saturation = &r.Saturation
		}
		all = append(all, value)
	}
	return all
}

// summarizeResponse prints what was learnt of a wheeled robot.
func summarizeResponse(w io.Writer, l *controller.Learnt) {
	fmt.Fprintf(w, "Response   learnt from %.0f s of motion\n\n", l.Seconds)
	fmt.Fprintf(w, "  %-8s %13s %8s %8s %13s %13s\n", "command", "gain", "delay", "lag", "saturation", "dead band")
	for _, r := range l.Responses {
		size := func(v float64) string {
			if v == 0 || math.IsInf(v, 1) {
				return "none seen"
			}
			return fmt.Sprintf("%.3g %s", v, r.Unit)
		}
		fmt.Fprintf(w, "  %-8s %6.2f ± %4.2f %6.2f s %6.2f s %13s %13s\n", r.Name, r.Gain, r.GainError, r.Delay, r.Lag, size(r.Saturation), size(r.DeadBand))
	}
	fmt.Fprintf(w, "\nVeer       %+.3f rad in a metre; it slips sideways by %+.3f m in turning a radian\n", l.Veer, l.Slip)
	fmt.Fprintf(w, "Noise      %.1f mm, %.1f mrad and %.0f ms in each pose\n", 1000*l.Noise.Position, 1000*l.Noise.Heading, 1000*l.Noise.Stamp)
}

// responsePanels show, for each command, the motion beside what was sent and what the learnt
// response makes of that.
func responsePanels(r *recording.Response) (panels []plot.Panel) {
	for i, response := range r.Responses {
		t, label := &r.Trace[i], fmt.Sprintf("%s (%s)", response.Name, response.Unit)
		// A command far beyond any limit would flatten all the rest.
		c := r.Fit.Channels[i]
		sent := slices.Clone(t.Sent)
		for k, u := range sent {
			sent[k] = min(max(u, 3*c.Min-c.Max/10), 3*c.Max)
		}
		panels = append(panels, plot.Chart{
			Title:  fmt.Sprintf("%s: gain %.2f, delay %.2f s, lag %.2f s", response.Name, response.Gain, response.Delay, response.Lag),
			XLabel: "time (s)", YLabel: label,
			Series: []plot.Series{
				{Label: "command", X: t.Seconds, Y: sent, Color: plot.Faded(plot.Black, 0.35)},
				{Label: "measured", X: t.Seconds, Y: t.Measured, Color: plot.Blue},
				{Label: "learnt response", X: t.Seconds, Y: t.Modelled, Color: plot.Green},
			},
		})
	}
	return panels
}
