package learn

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// The file must load whole in every release.
func TestAMemoryOfVersion2Loads(t *testing.T) {
	m, err := LoadMemory("testdata/version2.yaml")
	if err != nil {
		t.Fatal(err)
	}
	l := New(burger)
	l.Restore(m)
	f := l.Fit()
	near(t, "the turn gain", f.Response[1].Gain, m.Wheeled.Turn.Gain, 0)
	near(t, "the saturation", f.Response[0].Saturation, 0.15, 0.005)
	near(t, "the radius", m.Robot["robot_radius"][0], 0.105, 0.05)

	path := filepath.Join(t.TempDir(), "again.yaml")
	if err := m.Save(path); err != nil {
		t.Fatal(err)
	}
	again, err := LoadMemory(path)
	if err != nil || cmp.Diff(m.Wheeled, again.Wheeled) != "" || cmp.Diff(m.Robot, again.Robot) != "" {
		t.Errorf("it reads back otherwise: %v", err)
	}
}

func TestAMemoryStartsTheNextRunWhereTheLastEnded(t *testing.T) {
	l, next := New(jackal), New(jackal)
	newRobot(1, response(0.9, 0.2, 0.2), response(0.3, 0.2, 0.4)).drive(l, 40, wander(1, jackal))
	u := Values{1, 1}
	cold := headingSpread(next.Fit(), u)
	next.Restore(&Memory{Wheeled: l.Knowledge()})
	if near(t, "the spread", headingSpread(next.Fit(), u)/headingSpread(l.Fit(), u), 1, 0.1); headingSpread(next.Fit(), u) > cold/4 {
		t.Errorf("the spread is %.3g, and %.3g without the memory", headingSpread(next.Fit(), u), cold)
	}
}

func TestAGivenDelayIsKept(t *testing.T) {
	s := burger
	s.Delay, s.FixedDelay = 1.5, true
	l := New(s)
	newRobot(1, response(0.8, 1.5, 0.2), response(0.6, 1.5, 0.2)).drive(l, 40, wander(1, s))
	near(t, "the delay", l.Fit().Delay, 1.5, 0)
	near(t, "the lag", l.Fit().Response[0].Lag, 0.2, 0.05)
	near(t, "the turn gain", l.Fit().Response[1].Gain, 0.6, 0.03)
}

// Whatever it is fed, a Learner has a model that a planner can use, and a memory that loads.
func TestNonsenseLeavesAUsableFit(t *testing.T) {
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 9))
		pick := func(values ...float64) float64 { return values[random.IntN(len(values))] }
		top := pick(0.01, 0.22, 10)
		s := Settings{Dt: pick(0.01, 0.1, 1), Horizon: int(pick(1, 20, 500)), Channels: Differential([]float64{pick(0, -top), -2}, []float64{top, 2}), Coverage: pick(0.5, 0.95, 1)}
		l, now, size, pose := New(s), 0.0, pick(0, 1e-3, 1, 1e6), [3]float64{}
		for range 400 {
			now += pick(0, 0.001, 0.05, 0.05, 0.05, 0.05, 0.05, 0.3)
			for i := range pose {
				pose[i] += size * random.NormFloat64()
			}
			l.Pose(now, pose)
			switch event := random.IntN(100); {
			case event < 20:
				l.Command(now, []float64{pick(0, top, -top, 1e-9, 1e9, math.NaN()), pick(0, 1, -2, 1e9)})
			case event == 20:
				l.Jump()
			case event == 21:
				l.Restart()
				now -= 5
			case event == 22:
				now += pick(1, 1e6)
			}
		}
		f, state := l.Fit(), l.Predict(now+0.1)
		var next, scale [MostStates]float64
		low, high := f.Range()
		f.Step(next[:], state.X[:], high[:], s.Dt)
		f.Spread(scale[:], 0, state.X[:], high[:])
		for _, v := range append(append(next[:], scale[:]...), f.Tau(10), f.Margin(state), f.Coast(next[:])) {
			if math.IsNaN(v) || math.IsInf(v, 0) || !(low[0] < high[0] && low[1] < high[1]) {
				t.Fatalf("seed %d: the step is %v with the spread %v, from %+v", seed, next, scale, f)
			}
		}
		m, err := LoadMemory("testdata/version2.yaml")
		path := filepath.Join(t.TempDir(), "memory.yaml")
		if err == nil {
			m.Wheeled = l.Knowledge()
			err = m.Save(path)
		}
		if err == nil {
			_, err = LoadMemory(path)
		}
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}
