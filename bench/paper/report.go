package main

import (
	"fmt"

	"github.com/nrto-go/nrto/internal/app/bench"
	"github.com/nrto-go/nrto/internal/app/generate"
	"github.com/nrto-go/nrto/internal/app/plot"
	"github.com/nrto-go/nrto/planner"
)

func (s *study) write() error {
	s.report.Printf("The paper (Wang, Abdul and Theodorou) publishes no scenarios, so these are this project's own, in `problems/`.\n"+
		"Its figures are for other problems on other hardware, a 60-core Xeon and an A100: compare trends, not values.\n"+
		"Its baseline NRTO uses MOSEK; `ipm` stands in for it. Success is the percentage of %d interior and %[1]d\n"+
		"boundary rollouts on the nonlinear model that break no constraint. Each solve was limited to %s.", s.samples, s.timeLimit)
	for _, showcase := range []generate.Setting{unicycleShowcase, quadcopterShowcase} {
		s.report.Printf("## Sweeps: %s", showcase.Model)
		s.report.Printf("%s", s.sweepTable(showcase.Model))
		if err := s.report.Figure(showcase.Model+"-sweeps", s.sweepFigure(showcase.Model)); err != nil {
			return err
		}
		s.report.Printf("### With five obstacles")
		if err := s.rollouts(showcase, bench.Solvers); err != nil {
			return err
		}
	}
	s.report.Printf("## Franka")
	franka := newComparison()
	s.compare(&franka, "T = 30, τ = 0.01, one obstacle", frankaShowcase, publishedFranka)
	s.report.Printf("%s", franka)
	if err := s.rollouts(frankaShowcase, bench.Solvers[:1]); err != nil {
		return err
	}
	s.report.Printf("## Solution quality: the unicycle with five obstacles")
	s.report.Printf("%s", s.qualityTable())
	s.report.Printf("## The departures from the paper, undone one by one\n\nAll by fulladmm, with five obstacles.")
	s.report.Printf("%s", s.departureTable())
	return nil
}

func newComparison() bench.Table {
	return bench.Table{{"setting", "solver", "cost", "success", "paper's", "success with LE", "paper's", "time", "with LE", "paper's"}}
}

// compare adds a row for each solver.
func (s *study) compare(table *bench.Table, label string, setting generate.Setting, paper published) {
	for i, solver := range bench.Solvers {
		plain, le := s.trial(setting, solver.Name), s.trial(setting, solver.Name+withLE)
		table.Add(label, solver.Name, plain.CostOrStatus(), plain.success(), paper.Success[i], le.success(), publishedSuccessLE,
			bench.Duration(plain.Seconds), bench.Duration(le.Seconds), bench.Duration(paper.Seconds[i]))
		label = ""
	}
}

func (s *study) sweepTable(model string) bench.Table {
	table := newComparison()
	for _, sw := range sweeps {
		for _, p := range sw.points {
			setting, paper := p.of(model)
			s.compare(&table, fmt.Sprint(sw.factor, " ", sw.value(p)), setting, paper)
		}
	}
	return table
}

func (s *study) sweepFigure(model string) plot.Figure {
	var top, bottom []plot.Panel
	for _, sw := range sweeps {
		took := plot.Chart{XLabel: sw.factor, YLabel: "solve (s)", LogY: true}
		kept := plot.Chart{XLabel: sw.factor, YLabel: "success without LE (%)"}
		for i, solver := range bench.Solvers {
			seconds := plot.Path{Label: solver.Name, Color: plot.Palette[i], Dot: 2.5}
			paperSeconds := plot.Path{Label: "the paper's " + publishedNames[i], Color: plot.Palette[i], Dashed: true}
			success, paperSuccess := seconds, paperSeconds
			for _, p := range sw.points {
				setting, paper := p.of(model)
				if t := s.trial(setting, solver.Name); t.Certified() {
					seconds.Add(sw.value(p), t.Seconds)
					success.Add(sw.value(p), t.Success)
				}
				paperSeconds.Add(sw.value(p), paper.Seconds[i])
				paperSuccess.Add(sw.value(p), paper.Success[i])
			}
			took.Paths, kept.Paths = append(took.Paths, seconds, paperSeconds), append(kept.Paths, success, paperSuccess)
		}
		top, bottom = append(top, took), append(bottom, kept)
	}
	return plot.Figure{Title: "Sweeps of the " + model + "; the paper's are on other scenarios and hardware", Panels: append(top, bottom...)}
}

// rollouts draws the Monte Carlo test of each solver's plan with LE.
func (s *study) rollouts(setting generate.Setting, solvers []bench.Variant) error {
	for _, solver := range solvers {
		p, t := s.problems[setting], s.trial(setting, solver.Name+withLE)
		if !t.Certified() {
			continue
		}
		v, err := planner.Verify(p, t.Plan, s.samples, seed)
		if err != nil {
			return err
		}
		figure := plot.Rollouts(p, t.Plan, v)
		figure.Title = fmt.Sprintf("%s, %s%s. %s", setting.Model, solver.Name, withLE, figure.Title)
		if err := s.report.Figure(setting.Model+"-"+solver.Name, figure); err != nil {
			return err
		}
	}
	return nil
}

func (s *study) qualityTable() bench.Table {
	table := bench.Table{{"solver", "commands' cost", "paper's", "gains' cost", "paper's", "total", "paper's", "linearisations", "paper's"}}
	for i, solver := range bench.Solvers {
		t := s.trial(unicycleShowcase, solver.Name)
		table.Add(solver.Name, bench.Digits(t.Plan.Cost-t.Plan.GainCost, 5), publishedCommandCost[i],
			bench.Digits(t.Plan.GainCost, 5), publishedGainCost[i],
			t.CostOrStatus(), bench.Digits(publishedCommandCost[i]+publishedGainCost[i], 6), t.Linearizations, publishedLinearizations[i])
	}
	return table
}

func (s *study) departureTable() bench.Table {
	table := bench.Table{{"model", "variant", "cost", "time", "linearisations", "iterations", "success"}}
	for _, setting := range []generate.Setting{unicycleShowcase, quadcopterShowcase} {
		for _, v := range append(bench.Solvers[:1:1], departures...) {
			t := s.trial(setting, v.Name)
			table.Add(setting.Model, v.Name, t.CostOrStatus(), bench.Duration(t.Seconds), t.Linearizations, t.Iterations, t.success())
		}
	}
	return table
}
