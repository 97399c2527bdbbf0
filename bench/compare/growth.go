package main

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/nrto-go/nrto/internal/app/bench"
	"github.com/nrto-go/nrto/internal/app/plot"
	"github.com/nrto-go/nrto/planner"
)

// series is one problem at several sizes.
type series struct {
	name, label string
	// against is what the sizes count.
	against string
	sizes   []int
	problem func(size int) *planner.Problem
}

var (
	horizons       = []int{20, 30, 50, 100, 200, 300, 1000}
	obstacleCounts = []int{5, 10, 20, 50}

	growthSeries = []series{
		{"unicycle-finer", "unicycle", "horizon", horizons, func(n int) *planner.Problem { return drive(n, 8/float64(n), 3) }},
		{"unicycle-longer", "unicycle, longer way", "horizon", horizons, func(n int) *planner.Problem { return drive(n, 0.2, 3) }},
		{"quadcopter-finer", "quadcopter", "horizon", horizons, func(n int) *planner.Problem { return flight(n, 3) }},
		{"unicycle-obstacles", "unicycle", "obstacles", obstacleCounts, func(n int) *planner.Problem { return drive(40, 0.2, n) }},
		{"quadcopter-obstacles", "quadcopter", "obstacles", obstacleCounts, func(n int) *planner.Problem { return flight(30, n) }},
		{"arm", "planar arm", "states", []int{4, 8, 16, 32, 40}, func(n int) *planner.Problem { return reach(n / 2) }},
	}
)

type growthRow struct {
	Size int    `json:"size"`
	Peak uint64 `json:"peak_bytes"`
	bench.Timing
}

func (c *comparison) growth() error {
	progress := c.out.Progress("growth", len(growthSeries))
	defer progress.Done()
	results := map[string][]growthRow{}
	table := bench.Table{{"series", "size", "time", "cost", "linearisations", "iterations", "peak memory", "time over a tenth the size's"}}
	for _, s := range growthSeries {
		var rows []growthRow
		for _, size := range s.sizes {
			row, err := c.grow(s, size)
			if err != nil {
				return fmt.Errorf("%s at size %d: %w", s.name, size, err)
			}
			tenfold := ""
			if i := slices.IndexFunc(rows, func(r growthRow) bool { return 10*r.Size == size }); i >= 0 {
				tenfold = times(row.Seconds / rows[i].Seconds)
			}
			table.Add(s.name, fmt.Sprint(s.against, " ", size), bench.Duration(row.Seconds), row.CostOrStatus(),
				row.Linearizations, row.Iterations, memory(row.Peak), tenfold)
			rows = append(rows, row)
		}
		results[s.name] = rows
		progress.Add(1)
	}
	c.results["growth"] = results
	c.report.Printf("## Growth")
	c.report.Printf("%s", table)
	return c.report.Figure("growth", growthFigure(results))
}

func (c *comparison) grow(s series, size int) (growthRow, error) {
	timing, err := bench.Cold(s.problem(size), c.limited(planner.Settings{}), effort)
	if err != nil {
		return growthRow{}, err
	}
	peak, err := c.footprint(s.name, strconv.Itoa(size))
	return growthRow{size, peak, timing}, err
}

func growthFigure(results map[string][]growthRow) plot.Figure {
	var top, bottom []plot.Panel
	for _, against := range []string{"horizon", "obstacles", "states"} {
		took := plot.Chart{XLabel: against, YLabel: "cold solve (ms)", LogX: true, LogY: true}
		held := plot.Chart{XLabel: against, YLabel: "peak memory of the process (MB)", LogX: true, LogY: true}
		for _, s := range growthSeries {
			if s.against != against {
				continue
			}
			first := slices.IndexFunc(growthSeries, func(other series) bool { return other.label == s.label })
			milliseconds := plot.Path{Label: s.label, Color: plot.Palette[first], Dot: 2.5}
			megabytes := milliseconds
			for _, row := range results[s.name] {
				if row.Certified() {
					milliseconds.Add(float64(row.Size), 1e3*row.Seconds)
					megabytes.Add(float64(row.Size), float64(row.Peak)/1e6)
				}
			}
			took.Paths, held.Paths = append(took.Paths, milliseconds), append(held.Paths, megabytes)
		}
		top, bottom = append(top, took), append(bottom, held)
	}
	return plot.Figure{Title: "Growth of certified solves", Panels: append(top, bottom...)}
}
