// Package barn runs BARN, the Benchmark for Autonomous Robot Navigation (Perille,
// Truong, Xiao and Stone, 2020), and its moving counterpart DynaBARN, on the simulated Jackal.
package barn

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/base/textfile"
	"github.com/nrto-go/nrto/internal/sim"
)

// The benchmark numbers its static worlds from 0, and its moving ones after them.
const (
	StaticWorlds  = 300
	DynamicWorlds = 60
)

const maxFileBytes = 16 << 20

// World is one task of the benchmark.
type World struct {
	ID          int
	Scene       sim.Scene
	Start, Goal [2]float64
	Heading     float64
	// PathLength is that of the reference path, in m, from which the score follows.
	PathLength float64
}

// ParseIDs reads a list of worlds such as "0-299", "5,17" or "0-299/10", which is every tenth.
func ParseIDs(text string) ([]int, error) {
	const last = StaticWorlds + DynamicWorlds - 1
	var ids []int
	for item := range strings.SplitSeq(text, ",") {
		span, step, stepped := strings.Cut(item, "/")
		from, to, ranged := strings.Cut(span, "-")
		if !ranged {
			to = from
		}
		if !stepped {
			step = "1"
		}
		var n [3]int
		for i, word := range []string{from, to, step} {
			var err error
			if n[i], err = strconv.Atoi(strings.TrimSpace(word)); err != nil {
				return nil, fmt.Errorf("%q is not a world, a range such as 0-299, or every tenth of one, 0-299/10", item)
			}
		}
		if n[0] > n[1] || n[1] > last || n[2] < 1 || n[2] > last {
			return nil, fmt.Errorf("%q is not a rising range within 0-%d", item, last)
		}
		for id := n[0]; id <= n[1]; id += n[2] {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids), nil
}

// Load reads worlds from a folder with static.json and dynamic.json, or from a
// clone of the benchmark's repository.
func Load(dir string, ids []int) ([]World, error) {
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		return nil, fmt.Errorf("%s is not a folder: %s", dir, wanted)
	}
	if _, err := os.Stat(filepath.Join(dir, cloneWorlds)); err == nil {
		return loadClone(dir, ids)
	}
	files := map[bool]*listing{}
	worlds := make([]World, len(ids))
	for i, id := range ids {
		moving := id >= StaticWorlds
		path := filepath.Join(dir, map[bool]string{false: "static.json", true: "dynamic.json"}[moving])
		var err error
		if files[moving] == nil {
			if files[moving], err = readListing(path); err != nil {
				return nil, err
			}
		}
		if worlds[i], err = files[moving].world(id); err != nil {
			return nil, fmt.Errorf("%s: world %d %w", path, id, err)
		}
	}
	return worlds, nil
}

const wanted = "give a clone of github.com/Daffan/the-barn-challenge, or a folder with static.json and dynamic.json"

// listing is static.json or dynamic.json; docs/benchmarks.md describes both.
type listing struct {
	Radius, Pitch, Heading float64
	Origin, Start, Goal    [2]float64
	Worlds                 []struct {
		ID         int
		Cylinders  int
		PathLength float64 `json:"path_length"`
		Rows       string
		Obstacles  []string
	}
	Motions map[string]struct {
		Period float64
		Keys   [][3]float64
	}
	Walls []struct{ Center, Size [2]float64 }
}

func readListing(path string) (*listing, error) {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no %s: %s", path, wanted)
	}
	text, err := textfile.Read(path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	var l listing
	if err := json.Unmarshal(text, &l); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &l, nil
}

func (l *listing) world(id int) (World, error) {
	const rowDigits = 8
	for _, entry := range l.Worlds {
		if entry.ID != id {
			continue
		}
		w := World{ID: id, Start: l.Start, Goal: l.Goal, Heading: l.Heading, PathLength: entry.PathLength}
		if id >= StaticWorlds {
			w.PathLength = math.Hypot(l.Goal[0]-l.Start[0], l.Goal[1]-l.Start[1])
		}
		for r, row := range slices.Collect(slices.Chunk([]byte(entry.Rows), rowDigits)) {
			bits, err := strconv.ParseUint(string(row), 16, 32)
			if err != nil || len(row) < rowDigits {
				return w, fmt.Errorf("has %q for row %d, want %d hexadecimal digits", row, r, rowDigits)
			}
			for c := range 32 {
				if bits>>c&1 == 1 {
					center := []float64{l.Origin[0] + l.Pitch*float64(c), l.Origin[1] + l.Pitch*float64(r)}
					w.Scene.Obstacles = append(w.Scene.Obstacles, sim.Circle{Center: center, Radius: l.Radius})
				}
			}
		}
		if found := len(w.Scene.Obstacles); found != entry.Cylinders || !(w.PathLength > 0) {
			return w, fmt.Errorf("has %d cylinders in its rows, %d by its count, and a path_length of %g", found, entry.Cylinders, w.PathLength)
		}
		for _, name := range entry.Obstacles {
			motion, ok := l.Motions[name]
			if !ok {
				return w, fmt.Errorf("has the obstacle %q, which is not among the motions", name)
			}
			// Of two key frames at one time, the first counts.
			keys := slices.CompactFunc(slices.Clone(motion.Keys), func(a, b [3]float64) bool { return a[0] == b[0] })
			w.Scene.Movers = append(w.Scene.Movers, sim.Mover{Radius: l.Radius, Path: keys, Spline: true, Period: motion.Period})
		}
		for _, wall := range l.Walls {
			w.Scene.Boxes = append(w.Scene.Boxes, sim.Box{Center: wall.Center, Size: wall.Size})
		}
		return w, nil
	}
	return World{}, errors.New("is not there")
}

// Altered returns a world as hard as w that no controller can have been fitted to: it is
// mirrored or not, turned about the start by any angle, and each cylinder is moved by up to 2 cm.
func (w World) Altered(seed uint64) World {
	const jitter = 0.02
	random := rand.New(rand.NewPCG(seed, uint64(w.ID)))
	start, side, turn := r2.Vec{X: w.Start[0], Y: w.Start[1]}, float64(1-2*random.IntN(2)), 2*math.Pi*random.Float64()
	moved := func(x, y float64) r2.Vec {
		return r2.Rotate(r2.Vec{X: x, Y: start.Y + side*(y-start.Y)}, turn, start)
	}
	goal := moved(w.Goal[0], w.Goal[1])
	w.Goal, w.Heading = [2]float64{goal.X, goal.Y}, side*w.Heading+turn
	w.Scene = sim.Scene{Obstacles: slices.Clone(w.Scene.Obstacles), Boxes: slices.Clone(w.Scene.Boxes), Movers: slices.Clone(w.Scene.Movers)}
	for i, c := range w.Scene.Obstacles {
		shift := r2.Rotate(r2.Vec{X: jitter * random.Float64()}, 2*math.Pi*random.Float64(), r2.Vec{})
		p := r2.Add(moved(c.Center[0], c.Center[1]), shift)
		w.Scene.Obstacles[i].Center = []float64{p.X, p.Y}
	}
	for i, b := range w.Scene.Boxes {
		p := moved(b.Center[0], b.Center[1])
		w.Scene.Boxes[i].Center, w.Scene.Boxes[i].Heading = [2]float64{p.X, p.Y}, side*b.Heading+turn
	}
	for i, m := range w.Scene.Movers {
		w.Scene.Movers[i].Path = make([][3]float64, len(m.Path))
		for k, key := range m.Path {
			p := moved(key[1], key[2])
			w.Scene.Movers[i].Path[k] = [3]float64{key[0], p.X, p.Y}
		}
	}
	return w
}
