// Package plot draws scenes (paths, tubes, obstacles and goals, to scale) and
// charts, as PNG or SVG. Points that are not finite are left out.
package plot

import (
	"cmp"
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"strings"

	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/nrto-go/nrto/internal/base/atomicfile"
)

// The palette, after Okabe and Ito, with a deeper red for what went wrong.
var (
	Blue   = color.NRGBA{0, 114, 178, 255}
	Orange = color.NRGBA{230, 159, 0, 255}
	Green  = color.NRGBA{0, 158, 115, 255}
	Red    = color.NRGBA{200, 30, 45, 255}
	Purple = color.NRGBA{204, 121, 167, 255}
	Sky    = color.NRGBA{86, 180, 233, 255}
	Grey   = color.NRGBA{110, 110, 110, 255}
	Black  = color.NRGBA{0, 0, 0, 255}

	Palette = []color.NRGBA{Blue, Orange, Green, Red, Purple, Sky, Grey, Black}
)

// Faded returns c with an opacity from 0 to 1.
func Faded(c color.NRGBA, opacity float64) color.NRGBA {
	c.A = uint8(255 * opacity)
	return c
}

// Panel is one set of axes: a view of a [Scene], or a [Chart].
type Panel interface {
	paths() []Path
	// setAxes gives the axes their labels, and their ranges on a canvas from the extent of the paths.
	setAxes(p *gonum.Plot, c draw.Canvas, x, y span)
}

// Figure is a grid of panels with one legend, in which a label appears once.
type Figure struct {
	Title  string
	Panels []Panel
	// Lead, unless zero, is the height over the width that suits the first panel. That
	// panel is then large, with the others in a row under it or, if it is tall, beside it.
	Lead float64
}

// CheckPath refuses a path whose ending names no format that can be drawn.
// Call it before long work. An empty path passes.
func CheckPath(path string) error {
	if ext := strings.ToLower(filepath.Ext(path)); path != "" && ext != ".png" && ext != ".svg" {
		return fmt.Errorf("cannot draw %q: the name must end in .png or .svg", path)
	}
	return nil
}

// Save writes the figure in the format that path ends in.
func (f Figure) Save(path string) error {
	if err := CheckPath(path); err != nil {
		return err
	}
	if len(f.Panels) == 0 {
		return fmt.Errorf("cannot draw %q: there is nothing to show", path)
	}
	size, cells := f.layOut()
	width := size.X + 2*pad

	legend := f.legend(width)
	top, bottom := vg.Length(pad), legendRow*vg.Length(len(legend))+pad
	if f.Title != "" {
		top += 24
	}
	height := top + size.Y + bottom

	out := newCanvas(path, width, height)
	c := draw.New(out)
	c.SetColor(color.White)
	c.Fill(c.Path())
	heading := textStyle(13)
	heading.XAlign, heading.YAlign = draw.XCenter, draw.YTop
	c.FillText(heading, vg.Point{X: width / 2, Y: height - pad}, f.Title)
	drawLegend(c, legend)
	for i, p := range f.Panels {
		drawPanel(draw.Canvas{Canvas: out, Rectangle: cells[i].Add(vg.Point{X: pad, Y: bottom})}, p)
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := out.WriteTo(w)
		return err
	})
}

const pad, swatchWidth, legendRow, legendLeft = 8, 20, 16, 40 // points

// layOut returns the size of the panels together, and the place of each.
func (f Figure) layOut() (size vg.Point, cells []vg.Rectangle) {
	// grid fills a rectangle with n panels, from the top left.
	grid := func(corner, size vg.Point, n, columns int) {
		step := vg.Point{X: size.X / vg.Length(columns), Y: size.Y / vg.Length((n+columns-1)/columns)}
		for i := range n {
			low := corner.Add(vg.Point{X: step.X * vg.Length(i%columns), Y: size.Y - step.Y*vg.Length(i/columns+1)})
			cells = append(cells, vg.Rectangle{Min: low, Max: low.Add(step).Sub(vg.Point{X: 2 * pad, Y: pad})})
		}
	}
	const long, axes, small = 720, 45, 170 // points: the lead's long side, its labels, and a chart under it
	n, lead := len(f.Panels), vg.Length(f.Lead)
	switch {
	case lead > 1.3 && n > 1:
		size = vg.Point{X: long/min(lead, 3) + axes, Y: long}
		grid(vg.Point{}, size, 1, 1)
		grid(vg.Point{X: size.X}, vg.Point{X: 360, Y: long}, n-1, 1)
		size.X += 360
	case lead > 0 && n > 1:
		size = vg.Point{X: long, Y: long*min(max(lead, 0.25), 0.8) + axes}
		grid(vg.Point{Y: small}, size, 1, 1)
		grid(vg.Point{}, vg.Point{X: long, Y: small}, n-1, n-1)
		size.Y += small
	default:
		columns := min(n, 3)
		if n == 4 {
			columns = 2
		}
		rows := (n + columns - 1) / columns
		size = vg.Point{X: 380 * vg.Length(columns), Y: 290 * vg.Length(rows)}
		if n == 1 {
			size = vg.Point{X: 600, Y: 430}
		}
		grid(vg.Point{}, size, n, columns)
	}
	return size, cells
}

func newCanvas(path string, width, height vg.Length) vg.CanvasWriterTo {
	if strings.EqualFold(filepath.Ext(path), ".svg") {
		return vgsvg.New(width, height)
	}
	return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(120))}
}

func textStyle(size vg.Length) text.Style {
	return text.Style{
		Color:   color.Black,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: gonum.DefaultTextHandler,
	}
}

// drawPanel draws the paths over a faint grid.
func drawPanel(c draw.Canvas, panel Panel) {
	p, grid, paths := gonum.New(), plotter.NewGrid(), panel.paths()
	p.Title.TextStyle.Font, p.Title.Padding = textStyle(11).Font, 4
	for _, axis := range []*gonum.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = textStyle(10).Font, textStyle(9).Font
		axis.Tick.Marker, axis.Tick.Length, axis.Padding = gonum.TickerFunc(linearTicks), 4, 0
	}
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 230}, color.Gray{Y: 230}
	p.Add(grid)
	for _, path := range paths {
		p.Add(path)
	}
	x, y := extent(paths...)
	panel.setAxes(p, c, x, y)
	p.Draw(c)
}

// legend returns the first path of each label, in rows that fit a width.
func (f Figure) legend(width vg.Length) (rows [][]Path) {
	listed, x := map[string]bool{"": true}, width
	for _, panel := range f.Panels {
		for _, p := range panel.paths() {
			if listed[p.Label] || len(p.Points) == 0 {
				continue
			}
			if x+entryWidth(p) > width {
				rows, x = append(rows, nil), legendLeft
			}
			rows[len(rows)-1], listed[p.Label], x = append(rows[len(rows)-1], p), true, x+entryWidth(p)
		}
	}
	return rows
}

func entryWidth(p Path) vg.Length { return swatchWidth + textStyle(10).Width(p.Label) + 3*pad }

// drawLegend puts the rows under the panels, where they hide nothing.
func drawLegend(c draw.Canvas, rows [][]Path) {
	label := textStyle(10)
	label.YAlign = draw.YCenter
	for i, row := range rows {
		x, y := vg.Length(legendLeft), legendRow*vg.Length(len(rows)-i)-pad/2
		for _, p := range row {
			at := func(right, up vg.Length) vg.Point { return vg.Point{X: x + right, Y: y + up} }
			if p.Fill.A > 0 {
				p.paint(c, at(0, -4), at(swatchWidth, -4), at(swatchWidth, 4), at(0, 4))
			} else {
				colour := Faded(cmp.Or(p.Color, Blue), 1) // faint lines get a plain swatch
				Path{Color: colour, Width: min(p.Width, 0), Dashed: p.Dashed}.paint(c, at(0, 0), at(swatchWidth, 0))
				Path{Color: colour, Dot: p.Dot}.paint(c, at(swatchWidth/2, 0))
			}
			c.FillText(label, at(swatchWidth+pad/2, 0), p.Label)
			x += entryWidth(p)
		}
	}
}
