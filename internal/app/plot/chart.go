package plot

import (
	"math"
	"slices"
	"strconv"

	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Chart is a [Panel] of y against x.
type Chart struct {
	Title, XLabel, YLabel string
	// LogX and LogY make an axis logarithmic. Values at or under zero are then left out.
	LogX, LogY bool
	// Rows, if given, names the values 0, 1, … of y, from the top down.
	Rows  []string
	Paths []Path
}

func (ch Chart) paths() []Path {
	paths := slices.Clone(ch.Paths)
	for i, p := range paths {
		paths[i].Points = slices.DeleteFunc(slices.Clone(p.Points), func(at []float64) bool { return ch.LogX && at[0] <= 0 || ch.LogY && at[1] <= 0 })
	}
	return paths
}

func (ch Chart) setAxes(p *gonum.Plot, c draw.Canvas, x, y span) {
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = ch.Title, ch.XLabel, ch.YLabel
	setRange(&p.X, x, ch.LogX)
	setRange(&p.Y, y, ch.LogY)
	if len(ch.Rows) > 0 {
		var ticks gonum.ConstantTicks
		for i, name := range ch.Rows {
			ticks = append(ticks, gonum.Tick{Value: float64(i), Label: name})
		}
		span{-0.5, float64(len(ticks)) - 0.5}.apply(&p.Y)
		p.Y.Scale, p.Y.Tick.Marker = gonum.InvertedScale{Normalizer: gonum.LinearScale{}}, ticks
		p.Y.Tick.Label.Font.Size = min(9, 0.75*c.Size().Y/vg.Length(len(ticks)))
	}
}

func setRange(axis *gonum.Axis, s span, logarithmic bool) {
	if !logarithmic {
		s.padded(1).apply(axis)
		return
	}
	s = span{math.Log(s.low), math.Log(s.high)}.padded(2)
	span{math.Exp(s.low), math.Exp(s.high)}.apply(axis)
	axis.Scale, axis.Tick.Marker = gonum.LogScale{}, gonum.TickerFunc(logTicks)
}

// linearTicks marks up to nine multiples of 1, 2 or 5 times a power of ten.
func linearTicks(low, high float64) (ticks []gonum.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/8)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > 8 {
			step *= factor
		}
	}
	for i := range 9 {
		if v := (math.Ceil(low/step) + float64(i)) * step; v <= high {
			ticks = append(ticks, gonum.Tick{Value: v, Label: strconv.FormatFloat(v, 'g', 11, 64)})
		}
	}
	return ticks
}

// logTicks marks powers of ten, and their doubles and fivefolds if there is room.
func logTicks(low, high float64) []gonum.Tick {
	var ticks []gonum.Tick
	for power := math.Floor(math.Log10(low)); power <= math.Log10(high); power++ {
		for _, factor := range []float64{1, 2, 5} {
			if v := factor * math.Pow(10, power); v >= low && v <= high && (factor == 1 || high/low < 2000) {
				ticks = append(ticks, gonum.Tick{Value: v, Label: strconv.FormatFloat(v, 'g', 6, 64)})
			}
		}
	}
	if len(ticks) < 2 {
		return linearTicks(low, high)
	}
	return ticks
}
