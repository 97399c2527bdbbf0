package proving

import (
	"testing"

	"github.com/nrto-go/nrto/internal/app/experiment"
	"github.com/nrto-go/nrto/internal/sim"
)

// record is the best that the controller has done on `nrto prove --seed 1001 --seeds 2`. It may only get better.
var record = []Summary{
	{Name: "wheeled", Arrived: 19, Contacts: 0},
	{Name: "quadcopter", Arrived: 6, Contacts: 0},
}

func TestTheSliceIsNoWorseThanItsRecord(t *testing.T) {
	cases, err := Choose(nil, nil, 1001, 2)
	if err != nil {
		t.Fatal(err)
	}
	results, err := experiment.Each(len(cases), 0, func(i int) string { return cases[i].String() }, func(i int) (Result, error) {
		trial, err := cases[i].Draw(nil)
		if err != nil {
			return Result{}, err
		}
		return trial.Run(sim.Observer{})
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range results {
		switch {
		case r.Outcome != Arrived:
			t.Logf("%s: %s", r.Title(), r.Cause)
		case r.Time < r.Bound:
			t.Errorf("%s: it has beaten the bound", r.Title())
		}
	}
	for _, want := range record {
		got, report := Summarize(results, want.Name)[0], t.Logf
		if got.Arrived < want.Arrived || got.Contacts > want.Contacts {
			report = t.Errorf
		}
		report("%s: %d of %d arrive and %d make contact; the record is %d and %d", want.Name, got.Arrived, got.Runs, got.Contacts, want.Arrived, want.Contacts)
	}
}
