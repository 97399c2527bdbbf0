package plot

import (
	"encoding/xml"
	"image"
	"image/color"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nrto-go/nrto/model"
	"github.com/nrto-go/nrto/planner"
)

// inked returns the bounds of the pixels that have exactly the colour c.
func inked(t *testing.T, path string, c color.NRGBA) image.Rectangle {
	t.Helper()
	f, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	picture, err := png.Decode(f)
	if err != nil {
		t.Fatal(err)
	}
	var bounds image.Rectangle
	for y := range picture.Bounds().Dy() {
		for x := range picture.Bounds().Dx() {
			if color.NRGBAModel.Convert(picture.At(x, y)) == c {
				bounds = bounds.Union(image.Rect(x, y, x+1, y+1))
			}
		}
	}
	return bounds
}

func TestASquareIsDrawnSquare(t *testing.T) {
	path := filepath.Join(t.TempDir(), "square.png")
	scene := Scene{Paths: []Path{
		{Points: [][]float64{{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}}, Color: Purple},
		{Points: [][]float64{{-4, 0}, {-3, 0}}},
	}}
	if err := scene.Save(path); err != nil {
		t.Fatal(err)
	}
	if size := inked(t, path, Purple).Size(); size.X < 100 || math.Abs(float64(size.X-size.Y)) > 2 {
		t.Errorf("the square is %v pixels", size)
	}
}

func TestOddDataGivesWellFormedSVG(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	odd := Scene{
		Dim: 3, Title: "a < b",
		Goal:      planner.Box{Min: []float64{0, -inf, 1}, Max: []float64{1, inf, inf}},
		Obstacles: []planner.Sphere{{Center: []float64{1, 1}, Radius: 0.5}},
		Tube:      []Ellipsoid{{Center: []float64{0, 0, 0}, Shape: make([]float64, 9)}},
		Paths:     []Path{{Points: [][]float64{{0, 0, 0}, {nan, 1, 1}, {1e300, 0, 0}, {1}}}},
	}
	figure := Figure{Panels: append(odd.Views(), Scene{}.Views()[0], Chart{LogY: true},
		Chart{LogX: true, LogY: true, Paths: []Path{{Label: "flat", Points: [][]float64{{0, 3}, {1, 3}, {2, -1}}}}})}
	path := filepath.Join(t.TempDir(), "odd.SVG")
	if err := figure.Save(path); err != nil {
		t.Fatal(err)
	}
	text, _ := os.ReadFile(path)
	if err := xml.Unmarshal(text, new(struct{})); err != nil || strings.Contains(string(text), "NaN") || strings.Contains(string(text), "Inf") {
		t.Errorf("the SVG is malformed or not finite: %v", err)
	}
}

func TestOtherFormatsAreRefused(t *testing.T) {
	if err := (Scene{}).Save(filepath.Join(t.TempDir(), "a.pdf")); err == nil || !strings.Contains(err.Error(), ".png or .svg") {
		t.Errorf("got %v", err)
	}
}

func TestTubeOfAnArmIsInTheFlangesSpace(t *testing.T) {
	// At zero the flange is 0.088 m from the first joint's axis, along x.
	shape := make([]float64, 14*14)
	shape[0] = 1
	tube := Tube(model.Franka{}, &planner.Plan{XBar: [][]float64{make([]float64, 14)}, Tube: [][]float64{shape}})
	if want := []float64{4: 0.088 * 0.088, 8: 0}; !floats.EqualApprox(tube[0].Shape, want, 1e-9) {
		t.Errorf("got %v, want %v", tube[0].Shape, want)
	}
}
