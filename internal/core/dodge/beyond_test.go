package dodge

import (
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
)

func TestOnlyAMeetingThatIsStillToComeDelaysTheRobot(t *testing.T) {
	goal := r2.Vec{X: 20}
	delays := func(walkers ...geom.Obstacle) *beyond {
		b := new(beyond)
		b.renew(situation(0, State{Facing: r2.Vec{X: 1}}, goal, walkers...), func(p r2.Vec) float64 { return plane.Norm(r2.Sub(goal, p)) })
		return b
	}
	if delays().delay != (places{}) {
		t.Error("there is a delay without any mover")
	}
	// A row of walkers, too long to go round, passes along x = 4. Its last is at y = 2.5 when the outlook ends.
	var row []geom.Obstacle
	for i := range 25 {
		row = append(row, walker(i, r2.Vec{X: 4, Y: 5.5 - 0.5*float64(i)}, r2.Vec{Y: -1}))
	}
	b := delays(row...)
	before, across, behind := b.at(r2.Vec{X: 2.5}), b.at(r2.Vec{X: 5.5}), b.at(r2.Vec{X: 2.5, Y: 4})
	// To wait for the last, and for its berth of a metre, takes about 3 s. Going to meet it saves some of that.
	if before < 0.5 || before > 3.5 || across > 0.05 || behind > 0.05 {
		t.Errorf("the delay is %.2f s before the row, %.2f s across it and %.2f s behind its end", before, across, behind)
	}
}
