package plot

import (
	"cmp"
	"image/color"
	"math"

	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Path is a run of points, of which a panel draws the first two entries. One that is not finite leaves a gap.
type Path struct {
	Label  string
	Points [][]float64
	// Color is Blue if it is zero.
	Color color.NRGBA
	// Width is the line's, in points. Zero means 1.5, and a negative value no line.
	Width  vg.Length
	Dashed bool
	// Fill, unless zero, closes the path and paints its inside.
	Fill color.NRGBA
	// Backdrop keeps the path from widening the axes.
	Backdrop bool
	// Dot is the radius, in points, of a mark on each point.
	Dot vg.Length
}

// Mark returns the Path that marks a single point.
func Mark(label string, at []float64, c color.NRGBA) Path {
	return Path{Label: label, Points: [][]float64{at}, Color: c, Width: -1, Dot: 4}
}

// Add appends a point.
func (p *Path) Add(point ...float64) { p.Points = append(p.Points, point) }

// Ellipse returns the closed outline of the shape [xx xy; xy yy] round (x, y), through its Cholesky factor.
func Ellipse(x, y, xx, xy, yy float64) (outline [][]float64) {
	const corners = 64
	a, b := math.Sqrt(max(xx, 0)), 0.0
	if a > 0 {
		b = xy / a
	}
	c := math.Sqrt(max(yy-b*b, 0))
	for i := range corners + 1 {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / corners)
		outline = append(outline, []float64{x + a*cos, y + b*cos + c*sin})
	}
	return outline
}

// paint draws points of the canvas in the path's style.
func (p Path) paint(c draw.Canvas, points ...vg.Point) {
	colour := cmp.Or(p.Color, Blue)
	if p.Fill.A > 0 && len(points) > 0 {
		c.FillPolygon(p.Fill, c.ClipPolygonXY(points))
		points = append(points, points[0])
	}
	if p.Width >= 0 && len(points) > 1 {
		line := draw.LineStyle{Color: colour, Width: cmp.Or(p.Width, 1.5)}
		if p.Dashed {
			line.Dashes = []vg.Length{4, 3}
		}
		c.StrokeLines(line, c.ClipLinesXY(points)...)
	}
	for i := 0; i < len(points) && p.Dot > 0; i++ {
		c.DrawGlyph(draw.GlyphStyle{Color: colour, Radius: p.Dot, Shape: draw.CircleGlyph{}}, points[i])
	}
}

// drawable bounds the coordinates, so that differences and pixels stay finite.
func drawable(at []float64) bool { return math.Abs(at[0]) < 1e15 && math.Abs(at[1]) < 1e15 }

// Plot implements gonum's Plotter.
func (p Path) Plot(c draw.Canvas, axes *gonum.Plot) {
	toX, toY := axes.Transforms(&c)
	var run []vg.Point
	for _, at := range p.Points {
		if drawable(at) {
			run = append(run, vg.Point{X: toX(at[0]), Y: toY(at[1])})
		} else {
			p.paint(c, run...)
			run = nil
		}
	}
	p.paint(c, run...)
}

// extent returns the ranges that hold the paths.
func extent(paths ...Path) (x, y span) {
	x, y = span{math.Inf(1), math.Inf(-1)}, span{math.Inf(1), math.Inf(-1)}
	for _, p := range paths {
		for _, at := range p.Points {
			if drawable(at) && !p.Backdrop {
				x, y = span{min(x.low, at[0]), max(x.high, at[0])}, span{min(y.low, at[1]), max(y.high, at[1])}
			}
		}
	}
	if x.low > x.high {
		return span{1, 1}, span{1, 1}
	}
	return x, y
}

type span struct{ low, high float64 }

func (s span) size() float64 { return s.high - s.low }

// resized returns the span of the given size about the same middle.
func (s span) resized(size float64) span {
	return span{(s.low + s.high - size) / 2, (s.low + s.high + size) / 2}
}

// padded adds a margin, and gives an empty span the size least.
func (s span) padded(least float64) span {
	if s.size() <= 1e-9*max(math.Abs(s.low), 1e-9) {
		return s.resized(max(least, 1e-6*math.Abs(s.low)))
	}
	return s.resized(1.1 * s.size())
}

func (s span) apply(axis *gonum.Axis) { axis.Min, axis.Max = s.low, s.high }
