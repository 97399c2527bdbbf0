package replay

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/app/experiment"
	"github.com/nrto-go/nrto/internal/app/plot"
	"github.com/nrto-go/nrto/internal/app/recording"
	"github.com/nrto-go/nrto/internal/format/bag"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/sim"
	"github.com/nrto-go/nrto/planner"
)

// sketchOf records a simulated Jackal's run in a scene and returns the picture of its replay.
// Drawing must not change what the replay writes.
func sketchOf(t *testing.T, scene string) plot.Scene {
	t.Helper()
	dir := t.TempDir()
	file, drive := filepath.Join(dir, "scenario.yaml"), filepath.Join(dir, "drive.mcap")
	must(0, os.WriteFile(file, []byte("version: 1\nrobot: jackal\nstart: [0, 0]\ngoal: [6, 0]\n"+scene), 0o600))
	scenario := must(sim.LoadScenario(file))
	settings := must(scenario.Settings(nil))
	must(experiment.Campaign{Scenario: scenario, Settings: settings, Seed: 1, Runs: 1}.Record(drive, sim.Observer{}))
	written := func(options Options) []byte {
		r, out := must(recording.Open(drive, settings, recording.Options{})), filepath.Join(dir, "out.mcap")
		defer r.Close()
		options.Output = must(bag.Create(out))
		if result := must(Run(t.Context(), r, settings, options)); result.Warnings != nil || result.Status.Certified == 0 {
			t.Errorf("result %+v", result)
		}
		must(0, options.Output.Close())
		return must(os.ReadFile(out))
	}
	sketch := NewSketch(&settings)
	if !bytes.Equal(written(Options{Watch: sketch.Watch}), written(Options{})) {
		t.Error("drawing changed the replay")
	}
	return sketch.Scene("")
}

func TestEverySourceShowsABoxWhereItIs(t *testing.T) {
	for _, sensing := range []string{"markers", "laser", "points", "map"} {
		t.Run(sensing, func(t *testing.T) {
			drawn := sketchOf(t, "boxes: [{center: [3, 0], size: [0.4, 2]}]\nsensing: "+sensing).Obstacles
			for _, o := range drawn {
				if out := max(math.Abs(o.Center[0]-3)-0.2, math.Abs(o.Center[1])-1) + o.Radius; out > 0.15 {
					t.Fatalf("%v sticks out of the box by %.2f m", o, out)
				}
			}
			for y := -0.9; y < 1; y += 0.1 {
				if !slices.ContainsFunc(drawn, func(o planner.Sphere) bool { return math.Hypot(o.Center[0]-2.8, o.Center[1]-y) < o.Radius+0.05 }) {
					t.Errorf("the near face is missing at y = %.1f", y)
				}
			}
		})
	}
}

func TestAMoversWayIsNotDrawnAsAWall(t *testing.T) {
	for _, sensing := range []string{"markers", "laser"} {
		t.Run(sensing, func(t *testing.T) {
			scene := sketchOf(t, "movers: [{radius: 0.25, path: [[0, 8, 1.5], [8, 0, 1.5]]}]\nsensing: "+sensing)
			for _, o := range scene.Obstacles {
				if o.Center[0] < 7 {
					t.Fatalf("%v is drawn as standing, though the mover was well on its way", o)
				}
			}
			way := scene.Paths[0].Points
			if way[0][0] < 7 || way[len(way)-1][0] > 5 || slices.ContainsFunc(way, func(p []float64) bool { return math.Abs(p[1]-1.5) > 0.2 }) {
				t.Errorf("the mover's way is %v", way)
			}
		})
	}
}

func TestALongWallIsThinnedAndNotCutShort(t *testing.T) {
	const length = 1000 // m
	kept := scattered{cell: 0.05, taken: map[[4]int]bool{}}
	for x := 0.0; x < length; x += 0.05 {
		kept.add(geom.Obstacle{Center: r3.Vec{X: x}, Radius: 0.03})
	}
	if n := len(kept.items); n > maxObstacles || n < maxObstacles/2 || kept.items[0].Center.X > 1 || kept.items[n-1].Center.X < length-1 {
		t.Errorf("%d discs, from %v to %v", n, kept.items[0], kept.items[n-1])
	}
}
