package main

import (
	"fmt"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/nrto-go/nrto/estimator"
	"github.com/nrto-go/nrto/internal/app/plot"
	"github.com/nrto-go/nrto/internal/app/recording"
)

// maxDots bounds the points of a panel, and so the size of an SVG.
const maxDots = 3000

// fitFigure shows the response, if there is one, the residuals in pairs of axes with the shadow of their
// ellipsoid, and each window's energy beside τ.
func fitFigure(name string, result *recording.Result) plot.Figure {
	report, set := result.Report, &result.Report.Set
	axes := residualAxes(set.Model)
	pairs := [][2]int{{0, 1}, {0, 2}, {1, 2}}
	if len(axes) > 3 {
		pairs = [][2]int{{0, 1}, {3, 4}, {2, 5}, {6, 7}, {9, 10}}
	}
	figure := plot.Figure{Title: fmt.Sprintf("%s: residuals of %g s steps, with a delay of %.2f s", name, set.Dt, set.Delay)}
	if result.Response != nil {
		figure.Title, figure.Panels = name+": the learnt response, and the residuals against a robot that obeys at once", responsePanels(result.Response)
	}
	for _, pair := range pairs {
		i, j := pair[0], pair[1]
		dots := plot.Path{Label: "residuals", Color: plot.Faded(plot.Blue, 0.45), Dot: 2.5, Width: -1}
		for k := 0; k < len(report.Residuals); k += 1 + len(report.Residuals)/maxDots {
			r := report.Residuals[k]
			dots.Add(1000*r[i], 1000*r[j])
		}
		whole := plot.Path{Label: "the set: all of τ in one step", Color: plot.Red, Points: shadow(set, i, j, set.Tau)}
		even := plot.Path{Label: "τ spread evenly over a window", Color: plot.Orange, Dashed: true, Points: shadow(set, i, j, set.Tau/float64(set.Horizon))}
		figure.Panels = append(figure.Panels, plot.Chart{
			XLabel: fmt.Sprintf("%s (%s)", axes[i].name, axes[i].unit), YLabel: fmt.Sprintf("%s (%s)", axes[j].name, axes[j].unit),
			Paths: []plot.Path{dots, whole, even},
		})
	}
	figure.Panels = append(figure.Panels, energyChart(report))
	return figure
}

// shadow returns the outline, on axes i and j and in their units, of the residuals with a given energy.
func shadow(set *estimator.Set, i, j int, energy float64) [][]float64 {
	shape := func(i, j int) float64 { return 1e6 * energy * set.Covariance.At(i, j) }
	return plot.Ellipse(1000*set.Mean[i], 1000*set.Mean[j], shape(i, i), shape(i, j), shape(j, j))
}

func energyChart(report *estimator.Report) plot.Chart {
	set, n := &report.Set, len(report.Residuals)
	chart := plot.Chart{XLabel: "time in motion (s)", YLabel: fmt.Sprintf("energy of the last %d steps", set.Horizon)}
	var factor mat.Cholesky
	if !factor.Factorize(set.Covariance) {
		return chart
	}
	mean := mat.NewVecDense(len(set.Mean), set.Mean)
	windows := plot.Path{Label: "windows", Color: plot.Blue}
	sums := make([]float64, n+1)
	for k, r := range report.Residuals {
		distance := stat.Mahalanobis(mat.NewVecDense(len(r), r), mean, &factor)
		sums[k+1] = sums[k] + distance*distance
		if k%(1+n/maxDots) == 0 {
			windows.Add(float64(k+1)*set.Dt, sums[k+1]-sums[max(0, k+1-set.Horizon)])
		}
	}
	tau := plot.Path{Label: "τ", Color: plot.Black, Dashed: true, Points: [][]float64{{0, set.Tau}, {float64(n) * set.Dt, set.Tau}}}
	chart.Paths = []plot.Path{windows, tau}
	return chart
}

// responsePanels show, for each command, the motion beside what was sent and what the learnt
// response makes of that.
func responsePanels(r *recording.Response) (panels []plot.Panel) {
	for i, response := range r.Responses {
		t, c := &r.Trace[i], r.Fit.Channels[i]
		sent := plot.Path{Label: "command", Color: plot.Faded(plot.Black, 0.35)}
		measured, learnt := plot.Path{Label: "measured"}, plot.Path{Label: "learnt response", Color: plot.Green}
		for k, at := range t.Seconds {
			sent.Add(at, min(max(t.Sent[k], 3*c.Min-c.Max/10), 3*c.Max)) // one far beyond any limit would flatten all the rest
			measured.Add(at, t.Measured[k])
			learnt.Add(at, t.Modelled[k])
		}
		panels = append(panels, plot.Chart{
			Title:  fmt.Sprintf("%s: gain %.2f, delay %.2f s, lag %.2f s", response.Name, response.Gain, response.Delay, response.Lag),
			XLabel: "time (s)", YLabel: fmt.Sprintf("%s (%s)", response.Name, response.Unit), Paths: []plot.Path{sent, measured, learnt},
		})
	}
	return panels
}
