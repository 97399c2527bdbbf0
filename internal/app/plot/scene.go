package plot

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
	gonum "gonum.org/v1/plot"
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
	x, y := extent(view{&s, 0, 1}.paths()...)
	return (y.size() + 1e-9) / (x.size() + 1e-9)
}

// view projects a scene on two of its axes.
type view struct {
	*Scene
	across, up int
}

var (
	obstacleStyle = Path{Label: "obstacle", Color: Grey, Fill: Faded(Grey, 0.4), Width: 0.7}
	goalStyle     = Path{Label: "goal", Color: Green, Fill: Faded(Green, 0.2), Width: 1}
	bodyStyle     = Path{Label: "robot at the end", Color: Purple, Fill: Faded(Purple, 0.15), Width: 0.5}
)

func (v view) setAxes(p *gonum.Plot, c draw.Canvas, x, y span) {
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = v.Title, "xyz"[v.across:v.across+1]+" (m)", "xyz"[v.up:v.up+1]+" (m)"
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
}

// far stands for an unbounded side, in metres.
const far = 1e6

func (v view) paths() (all []Path) {
	all = v.balls(obstacleStyle, v.Obstacles)
	for _, p := range v.Prisms {
		all = append(all, v.upright(obstacleStyle, p))
	}
	for _, w := range v.Walls {
		if n := v.project(w.Normal); floats.Norm(n, 2) > 0.999999*floats.Norm(w.Normal, 2) {
			size := floats.Norm(n, 2)
			x, y, distance := n[0]/size, n[1]/size, w.Offset/size
			ends := [][]float64{{distance*x - far*y, distance*y + far*x}, {distance*x + far*y, distance*y - far*x}}
			all = append(all, Path{Label: "limit", Points: ends, Color: Grey, Dashed: true, Backdrop: true})
		}
	}
	all = append(all, v.balls(bodyStyle, v.Body)...)
	if g := v.Goal; len(g.Min) > v.up && len(g.Max) > v.up {
		all = append(all, rectangle(goalStyle, span{g.Min[v.across], g.Max[v.across]}, span{g.Min[v.up], g.Max[v.up]}))
	}
	all = append(all, v.balls(goalStyle, v.GoalBalls)...)
	for _, e := range v.Tube {
		if n, i, j := int(math.Sqrt(float64(len(e.Shape)))), v.across, v.up; n > j && len(e.Center) > j {
			outline := Ellipse(e.Center[i], e.Center[j], e.Shape[i*n+i], e.Shape[i*n+j], e.Shape[j*n+j])
			all = append(all, Path{Label: cmp.Or(v.TubeLabel, "tube"), Points: outline, Color: Faded(Blue, 0.45), Fill: Faded(Sky, 0.16), Width: 0.4})
		}
	}
	for _, path := range v.Paths {
		points := path.Points
		path.Points = nil
		for _, at := range points {
			path.Add(v.project(at)...)
		}
		all = append(all, path)
	}
	return all
}

func (v view) project(at []float64) []float64 {
	if len(at) <= v.up {
		return []float64{math.NaN(), math.NaN()}
	}
	return []float64{at[v.across], at[v.up]}
}

// balls returns spheres, and cylinders for those with two-dimensional centres.
func (v view) balls(style Path, balls []planner.Sphere) (all []Path) {
	for _, b := range balls {
		c, square := b.Center, b.Radius*b.Radius
		if len(c) > v.up {
			style.Points = Ellipse(c[v.across], c[v.up], square, 0, square)
			all = append(all, style)
		} else {
			all = append(all, v.upright(style, Prism{Points: Ellipse(c[0], c[1], square, 0, square)}))
		}
	}
	return all
}

// upright returns a prism from above or from the side.
func (v view) upright(style Path, p Prism) Path {
	style.Points = p.Points
	if v.up < 2 {
		if p.Heights[0] > 0 {
			style.Fill.A /= 4 // what is under it must show
		}
		return style
	}
	x, y := extent(style)
	up := span{p.Heights[0], p.Heights[1]}
	if up.size() == 0 {
		up = span{-far, far}
		style.Fill.A /= 2 // it crosses the whole view
	}
	return rectangle(style, []span{x, y}[v.across], up)
}

func rectangle(style Path, x, y span) Path {
	x, y = span{max(x.low, -far), min(x.high, far)}, span{max(y.low, -far), min(y.high, far)}
	style.Points = [][]float64{{x.low, y.low}, {x.high, y.low}, {x.high, y.high}, {x.low, y.high}}
	style.Backdrop = max(x.size(), y.size()) > far/2
	return style
}
