// Package crowd sends a simulated robot across recordings of real pedestrians, who ignore it.
package crowd

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nrto-go/nrto/internal/base/textfile"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/sim"
)

const (
	// FrameRate is that of the ETH and UCY recordings, in Hz.
	FrameRate = 25
	// personRadius, in m, is about half the width of an adult's shoulders.
	personRadius = 0.25
	maxFileBytes = 64 << 20
)

// Recording is where people walked. Its times begin at zero.
type Recording struct {
	people   []sim.Mover
	duration float64
	// Nine tenths of the positions lie from low to high along each axis, and half on either side of middle.
	low, middle, high [2]float64
}

// Load reads a recording as the ETH and UCY data are passed round: a line of
// frame, person, x and y (m) for each sighting.
func Load(path string, frameRate float64) (*Recording, error) {
	text, err := textfile.Read(path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	tracks, first := map[float64][][3]float64{}, math.Inf(1)
	for i, line := range strings.Split(string(text), "\n") {
		fields := split(line)
		if len(fields) == 0 || strings.HasPrefix(fields[0], "#") {
			continue
		}
		row, ok := numbers(fields)
		if !ok && len(tracks) == 0 && isHeading(fields) {
			if !inOrder(fields) {
				return nil, fmt.Errorf("%s, line %d: the columns are %.60q, want frame, person, x and y in that order", path, i+1, line)
			}
			continue // a title or a header
		}
		if !ok {
			return nil, fmt.Errorf("%s, line %d: %.60q is not four numbers: frame, person, x and y", path, i+1, line)
		}
		tracks[row[1]], first = append(tracks[row[1]], [3]float64{row[0], row[2], row[3]}), min(first, row[0])
	}
	r := new(Recording)
	for _, id := range slices.Sorted(maps.Keys(tracks)) {
		track := tracks[id]
		slices.SortStableFunc(track, func(a, b [3]float64) int { return cmp.Compare(a[0], b[0]) })
		track = slices.Compact(track)
		for k := len(track) - 1; k >= 0; k-- {
			if k > 0 && track[k][0] == track[k-1][0] {
				return nil, fmt.Errorf("%s: person %g is in two places in frame %g", path, id, track[k][0])
			}
			track[k][0] = (track[k][0] - first) / frameRate
		}
		if len(track) > 1 {
			r.people, r.duration = append(r.people, sim.Mover{Radius: personRadius, Path: track}), max(r.duration, track[len(track)-1][0])
		}
	}
	if len(r.people) == 0 {
		return nil, fmt.Errorf("%s has nobody who is seen twice; want lines of frame, person, x and y", path)
	}
	r.measure()
	return r, nil
}

// split cuts a line at spaces and semicolons, and at commas unless those are decimal.
func split(line string) []string {
	cut := func(separators string) []string {
		return strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(separators, r) })
	}
	if fields := cut(" \t\r;\""); len(fields) == 4 && !strings.HasSuffix(fields[0], ",") {
		return fields
	}
	return cut(" \t\r;\",")
}

// isHeading tells a title or a header from a sighting that is spoilt.
func isHeading(fields []string) bool {
	_, restAreNumbers := numbers(append([]string{"0"}, fields[max(1, len(fields)-3):]...))
	return !restAreNumbers && !strings.ContainsAny(fields[0][:1], "0123456789")
}

// inOrder reports whether the columns that a header names are in their places.
func inOrder(header []string) bool {
	places := map[string]int{"frame": 0, "id": 1, "person": 1, "x": 2, "y": 3}
	for i, name := range header {
		if place, known := places[strings.ToLower(name)]; known && place != i && len(header) == 4 {
			return false
		}
	}
	return true
}

func numbers(fields []string) (row [4]float64, ok bool) {
	if len(fields) != len(row) {
		return row, false
	}
	for i, field := range fields {
		var err error
		if row[i], err = strconv.ParseFloat(strings.NewReplacer(",", ".", "−", "-").Replace(field), 64); err != nil {
			return row, false
		}
	}
	return row, geom.Finite(row[:]...)
}

func (r *Recording) measure() {
	for axis := range 2 {
		var all []float64
		for _, person := range r.people {
			for _, key := range person.Path {
				all = append(all, key[1+axis])
			}
		}
		slices.Sort(all)
		r.low[axis], r.middle[axis], r.high[axis] = all[len(all)/20], all[len(all)/2], all[len(all)*19/20]
	}
}

// between returns the people who are there in a span of time, on a clock that starts with it.
func (r *Recording) between(from, to float64) (people []sim.Mover) {
	for _, person := range r.people {
		if person.Path[0][0] < to && person.Path[len(person.Path)-1][0] > from {
			person.Path = slices.Clone(person.Path)
			for k := range person.Path {
				person.Path[k][0] -= from
			}
			people = append(people, person)
		}
	}
	return people
}
