package plot

import (
	"cmp"
	"image/color"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/nrto-go/nrto/planner"
)

// Scene is a set of things in the plane or in space, drawn with equal axes.
// Of each point only the first Dim entries count, so a state that begins with
// its position can be given whole.
type Scene struct {
	Title string
	// Dim is 2 or 3. Zero means 2.
	Dim int
	// Obstacles in space that have a two-dimensional centre are vertical cylinders.
	Obstacles []planner.Sphere
	Prisms    []Prism
	// Walls are limits on the position. Each is drawn in the views that see it edge on.
	Walls []planner.HalfSpace
	// Body is the robot's spheres in one pose.
	Body []planner.Sphere
	// Goal is a box and GoalBalls are round goals. Either may be absent.
	Goal      planner.Box
	GoalBalls []planner.Sphere
	Tube      []Ellipsoid
	// TubeLabel is the tube's name in the legend. Empty means "tube".
	TubeLabel string
	// Paths are drawn in order, over the rest.
	Paths []Path
}

// Prism is an upright obstacle over a polygon.
type Prism struct {
	Points [][]float64
	// Heights are those of its bottom and its top. Zeros mean that it is endless.
	Heights [2]float64
}

// Ellipsoid is the set {Center + e : eᵀShape⁻¹e ≤ 1}.
type Ellipsoid struct {
	Center []float64
	// Shape is square, by rows. Only its leading block counts.
	Shape []float64
}

// Path is a run of points.
type Path struct {
	Label  string
	Points [][]float64
	// Color is Blue if it is zero.
	Color color.NRGBA
	// Width is the line's, in points. Zero means 1.5, and a negative value no line.
	Width  float64
	Dashed bool
	// Fill, unless zero, closes the path and paints its inside.
	Fill color.NRGBA
	// Backdrop keeps the path from widening the axes.
	Backdrop bool
	// Dot is the radius, in points, of a mark on each point.
	Dot float64
}

// Mark returns the Path that marks a single point.
func Mark(label string, at []float64, c color.NRGBA) Path {
	return Path{Label: label, Points: [][]float64{at}, Color: c, Width: -1, Dot: 4}
}

// Save draws the scene's views in a figure of their own.
func (s Scene) Save(path string) error {
	title := s.Title
	s.Title = ""
	return Figure{Title: title, Panels: s.Views()}.Save(path)
}

// Views returns the view from above and, in space, the two from the sides.
func (s Scene) Views() []Panel {
	if s.Dim < 3 {
		return []Panel{view{&s, 0, 1}}
	}
	return []Panel{view{&s, 0, 1}, view{&s, 0, 2}, view{&s, 1, 2}}
}

// Aspect returns the height over the width of what the view from above shows.
func (s Scene) Aspect() float64 {
	x, y := view{&s, 0, 1}.shapes().extent()
	return (y.size() + 1e-9) / (x.size() + 1e-9)
}

// view projects a scene on two of its axes.
type view struct {
	*Scene
	across, up int
}

var (
	obstacleStyle = style{colour: Grey, fill: Faded(Grey, 0.4), width: 0.7}
	goalStyle     = style{colour: Green, fill: Faded(Green, 0.2), width: 1}
	wallStyle     = style{colour: Grey, width: 1.5, dashed: true}
	bodyStyle     = style{colour: Purple, fill: Faded(Purple, 0.15), width: 0.5}
	tubeStyle     = style{colour: Faded(Blue, 0.45), fill: Faded(Sky, 0.16), width: 0.4}
)

func (v view) keys(l *legend) {
	for _, s := range v.shapes() {
		l.add(s.label, s.style)
	}
}

func (v view) draw(c draw.Canvas, _ *legend) {
	p := newAxes(v.Title, "xyz"[v.across:v.across+1]+" (m)", "xyz"[v.up:v.up+1]+" (m)")
	all := v.shapes()
	p.Add(all)
	x, y := all.extent()
	least := cmp.Or(max(x.size(), y.size()), 1)
	x, y = x.padded(least/10), y.padded(least/10)
	x.apply(&p.X)
	y.apply(&p.Y)
	// The room for data depends on the tick labels, which depend on the ranges.
	for range 3 {
		room := p.DataCanvas(c).Size()
		perPoint := max(x.size()/float64(room.X), y.size()/float64(room.Y))
		x.resized(perPoint * float64(room.X)).apply(&p.X)
		y.resized(perPoint * float64(room.Y)).apply(&p.Y)
	}
	p.Draw(c)
}

// far stands for an unbounded side, in metres.
const far = 1e6

func (v view) shapes() shapes {
	var all shapes
	for _, o := range v.Obstacles {
		all = append(all, v.ball("obstacle", obstacleStyle, o))
	}
	for _, p := range v.Prisms {
		all = append(all, v.prism(p))
	}
	for _, w := range v.Walls {
		all = append(all, v.wall(w)...)
	}
	for _, b := range v.Body {
		all = append(all, v.ball("robot at the end", bodyStyle, b))
	}
	if len(v.Goal.Min) > v.up && len(v.Goal.Max) > v.up {
		all = append(all, rectangle("goal", goalStyle,
			span{v.Goal.Min[v.across], v.Goal.Max[v.across]}, span{v.Goal.Min[v.up], v.Goal.Max[v.up]}))
	}
	for _, g := range v.GoalBalls {
		all = append(all, v.ball("goal", goalStyle, g))
	}
	for _, e := range v.Tube {
		if n := int(math.Sqrt(float64(len(e.Shape)))); n > v.up {
			i, j := v.across, v.up
			outline := ellipse(v.project(e.Center), e.Shape[i*n+i], e.Shape[i*n+j], e.Shape[j*n+j])
			all = append(all, shape{label: cmp.Or(v.TubeLabel, "tube"), style: tubeStyle, points: outline})
		}
	}
	for _, path := range v.Paths {
		s := shape{label: path.Label, style: style{
			colour: cmp.Or(path.Color, Blue), width: vg.Length(max(cmp.Or(path.Width, 1.5), 0)),
			dot: vg.Length(path.Dot), dashed: path.Dashed, fill: path.Fill,
		}, backdrop: path.Backdrop}
		for _, at := range path.Points {
			s.points = append(s.points, v.project(at))
		}
		all = append(all, s)
	}
	return all
}

func (v view) project(at []float64) point {
	if len(at) <= v.up {
		return point{math.NaN(), math.NaN()}
	}
	return point{at[v.across], at[v.up]}
}

func (v view) ball(label string, s style, b planner.Sphere) shape {
	if len(b.Center) == 2 && v.up == 2 {
		middle := b.Center[v.across]
		s.fill.A /= 2 // a cylinder crosses the whole side view
		return rectangle(label, s, span{middle - b.Radius, middle + b.Radius}, span{-far, far})
	}
	return shape{label: label, style: s, points: ellipse(v.project(b.Center), b.Radius*b.Radius, 0, b.Radius*b.Radius)}
}

func (v view) prism(p Prism) shape {
	s := shape{label: "obstacle", style: obstacleStyle}
	if v.up < 2 {
		for _, at := range p.Points {
			s.points = append(s.points, v.project(at))
		}
		return s
	}
	across, up := span{math.Inf(1), math.Inf(-1)}, span{p.Heights[0], p.Heights[1]}
	for _, at := range p.Points {
		across = span{min(across.low, at[v.across]), max(across.high, at[v.across])}
	}
	if up.size() == 0 {
		up = span{-far, far}
		s.style.fill.A /= 2
	}
	return rectangle(s.label, s.style, across, up)
}

func (v view) wall(w planner.HalfSpace) shapes {
	n := v.project(w.Normal)
	size := math.Hypot(n.x, n.y)
	if !(size > 0.999999*floats.Norm(w.Normal, 2)) {
		return nil
	}
	x, y, distance := n.x/size, n.y/size, w.Offset/size
	ends := []point{{distance*x - far*y, distance*y + far*x}, {distance*x + far*y, distance*y - far*x}}
	return shapes{{label: "limit", style: wallStyle, points: ends, backdrop: true}}
}

func rectangle(label string, s style, x, y span) shape {
	x, y = span{max(x.low, -far), min(x.high, far)}, span{max(y.low, -far), min(y.high, far)}
	return shape{
		label: label, style: s, backdrop: max(x.size(), y.size()) > far/2,
		points: []point{{x.low, y.low}, {x.high, y.low}, {x.high, y.high}, {x.low, y.high}},
	}
}

// ellipse returns the outline of the shape [xx xy; xy yy], through its Cholesky factor.
func ellipse(centre point, xx, xy, yy float64) []point {
	a, b := math.Sqrt(max(xx, 0)), 0.0
	if a > 0 {
		b = xy / a
	}
	c := math.Sqrt(max(yy-b*b, 0))
	outline := make([]point, 64)
	for i := range outline {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(len(outline)))
		outline[i] = point{centre.x + a*cos, centre.y + b*cos + c*sin}
	}
	return outline
}
