package main

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/nrto-go/nrto/internal/app/bench"
	"github.com/nrto-go/nrto/internal/app/plot"
)

// coldRow holds every cold solve of one problem.
type coldRow struct {
	Problem string                  `json:"problem"`
	Ours    map[string]bench.Timing `json:"nrto"`
	Peers   map[string]peerResult   `json:"peers"`
	// Peak is the largest resident size of a process that solves it by fulladmm.
	Peak uint64 `json:"peak_bytes"`
}

func (r coldRow) main() bench.Timing { return r.Ours[allVariants[0].Name] }

// rival returns a peer's or a variant's outcome, in one form.
func (r coldRow) rival(name string) peerResult {
	if t, ok := r.Ours[name]; ok {
		return peerResult{Status: t.Status, Solved: t.Certified(), Seconds: t.Seconds, Cost: t.Cost}
	}
	return r.Peers[name]
}

func (c *comparison) cold(s suite) error {
	progress := c.out.Progress("cold, "+s.name, len(s.cases))
	defer progress.Done()
	var rows []coldRow
	for _, one := range s.cases {
		row, err := c.coldRow(one)
		if err != nil {
			return err
		}
		rows = append(rows, row)
		progress.Add(1)
	}
	c.results["cold_"+s.name] = rows

	c.report.Printf("## Cold solves: %s problems", s.name)
	c.report.Printf("%s", peerTable(rows, c.peers))
	if len(c.variants) > 0 {
		c.report.Printf("%s", variantTable(rows, c.variants))
	}
	solvers := slices.Concat(variantNames()[:1], c.peers, c.variants)
	c.report.Printf("Against fulladmm, over the problems that both solve. The time ratio is a geometric mean.\n" +
		"Clarabel solves one linearisation only, so its cost is that of a cone program, not of a plan.")
	c.report.Printf("%s", summaryTable(rows, solvers))
	return c.report.Figure("cold-"+s.name, coldFigure(rows, solvers))
}

func (c *comparison) coldRow(one bench.Case) (coldRow, error) {
	row := coldRow{Problem: one.Name, Ours: map[string]bench.Timing{}, Peers: map[string]peerResult{}}
	var err error
	for i, v := range allVariants {
		if i == 0 || slices.Contains(c.variants, v.Name) {
			if row.Ours[v.Name], err = bench.Cold(one.Problem, c.limited(v.Settings), effort); err != nil {
				return row, fmt.Errorf("%s on %s: %w", v.Name, one.Path, err)
			}
		}
	}
	for _, peer := range c.peers {
		if row.Peers[peer], err = c.peer.run(peer, one, row.main().Plan); err != nil {
			return row, err
		}
	}
	row.Peak, err = c.footprint(one.Path)
	return row, err
}

func peerTable(rows []coldRow, peers []string) bench.Table {
	table := bench.Table{{"problem", "fulladmm", "cost", "linearisations", "peak memory"}}
	for _, peer := range peers {
		table[0] = append(table[0], peer, "cost", "ratio")
	}
	for _, r := range rows {
		ours := r.main()
		cells := []any{r.Problem, bench.Duration(ours.Seconds), ours.CostOrStatus(), ours.Linearizations, memory(r.Peak)}
		for _, peer := range peers {
			theirs, took, ratio := r.Peers[peer], bench.Missing, bench.Missing
			if theirs.Seconds > 0 {
				took = bench.Duration(theirs.Seconds)
			}
			if theirs.Solved && ours.Certified() {
				ratio = times(theirs.Seconds / ours.Seconds)
			}
			cells = append(cells, took, theirs.costOrStatus(), ratio)
		}
		table.Add(cells...)
	}
	return table
}

func variantTable(rows []coldRow, variants []string) bench.Table {
	table := bench.Table{{"problem"}}
	for _, name := range variants {
		table[0] = append(table[0], name, "cost")
	}
	for _, r := range rows {
		cells := []any{r.Problem}
		for _, name := range variants {
			cells = append(cells, bench.Duration(r.Ours[name].Seconds), r.Ours[name].CostOrStatus())
		}
		table.Add(cells...)
	}
	return table
}

func summaryTable(rows []coldRow, solvers []string) bench.Table {
	table := bench.Table{{
		"solver", "solved", "both", "time in all", "time ratio", "least", "most", "fulladmm's cost over its: median", "worst",
	}}
	for _, name := range solvers {
		var slower, costs []float64
		solved, total := 0, 0.0
		for _, r := range rows {
			ours, theirs := r.main(), r.rival(name)
			if total += theirs.Seconds; theirs.Solved {
				solved++
			}
			if theirs.Solved && ours.Certified() {
				slower, costs = append(slower, theirs.Seconds/ours.Seconds), append(costs, ours.Cost/theirs.Cost)
			}
		}
		table.Add(name, fmt.Sprintf("%d of %d", solved, len(rows)), len(slower), bench.Duration(total),
			times(stat.GeometricMean(slower, nil)), times(bench.Quantile(slower, 0)), times(bench.Quantile(slower, 1)),
			bench.Digits(bench.Quantile(costs, 0.5), 4), bench.Digits(bench.Quantile(costs, 1), 4))
	}
	return table
}

func coldFigure(rows []coldRow, solvers []string) plot.Figure {
	chart := plot.Chart{XLabel: "time (ms)", LogX: true}
	for _, r := range rows {
		chart.Rows = append(chart.Rows, r.Problem)
	}
	for k, name := range solvers {
		series := plot.Path{Label: name, Color: plot.Palette[k%len(plot.Palette)], Dot: 2.5, Width: -1}
		for i, r := range rows {
			if result := r.rival(name); result.Solved {
				series.Add(1e3*result.Seconds, float64(i))
			}
		}
		chart.Paths = append(chart.Paths, series)
	}
	return plot.Figure{Title: "Cold solves that succeeded", Panels: []plot.Panel{chart}}
}

func times(ratio float64) string {
	if text := bench.Digits(ratio, 3); text != bench.Missing {
		return text + "×"
	}
	return bench.Missing
}
