package experiment

import "fmt"

// paddings is the ladder, in m, that the padded controller climbs.
var paddings = []float64{0.005, 0.01, 0.015, 0.02, 0.03, 0.04, 0.06, 0.08, 0.12, 0.16, 0.24, 0.32, 0.48}

// Rival is a plainer controller on the same scenes and disturbances.
type Rival struct {
	Name string `json:"name"`
	// Padding is what it adds to every obstacle, in m.
	Padding float64 `json:"padding"`
	Summary
	// ExtraTime is its time less ours, over the runs in which both arrived.
	ExtraTime Estimate `json:"extra_time"`
}

// Compare runs two rivals to the campaign's own runs: τ = 0, and τ = 0 with the
// least padding on the ladder that makes no more contacts than they did, or else
// the most. That padding is chosen in hindsight, which favours the rival.
func (c Campaign) Compare(ours []Run) ([]Rival, error) {
	allowed, base, suspects := c.Summarize(ours).Collisions, c.Settings.Obstacles.Padding, map[int]bool{}
	c.Settings.Disturbance.Scale = 0
	runs, err := c.until("τ = 0", suspects, c.Runs)
	plain, padded := c.rival("tau_zero", 0, runs, ours), c.rival("tau_zero_padded", 0, runs, ours)
	for i := 0; i < len(paddings) && padded.Collisions > allowed && err == nil; i++ {
		c.Settings.Obstacles.Padding = base + paddings[i]
		if i == len(paddings)-1 {
			allowed = c.Runs
		}
		runs, err = c.until(fmt.Sprintf("τ = 0, padded by %g m", paddings[i]), suspects, allowed)
		padded = c.rival(padded.Name, paddings[i], runs, ours)
	}
	return []Rival{plain, padded}, err
}

func (c Campaign) rival(name string, padding float64, runs, ours []Run) Rival {
	var extra []float64
	for i, run := range runs {
		if run.Reached && ours[i].Reached {
			extra = append(extra, run.Time-ours[i].Time)
		}
	}
	return Rival{name, padding, c.Summarize(runs), mean(extra)}
}

// Ablation is the controller with a part taken out, by changing parameters.
type Ablation struct {
	Name       string
	Parameters map[string]any
}

// Ablations show what each part of the controller buys.
var Ablations = []Ablation{
	{"without gains", map[string]any{"planner.feedback": false, "planner.gain_cost": 1e4}},
	{"τ = 0", map[string]any{"disturbance.scale": 0}},
	{"τ = 0, padded by 0.03 m", map[string]any{"disturbance.scale": 0, "obstacles.padding": 0.03}},
	{"τ = 0, padded by 0.08 m", map[string]any{"disturbance.scale": 0, "obstacles.padding": 0.08}},
	{"the follower alone", map[string]any{"planner.guide": "follower"}},
}
