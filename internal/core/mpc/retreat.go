package mpc

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/plane"
	"github.com/nrto-go/nrto/internal/numeric/route"
)

const (
	// CreepShare of the limits bounds a robot that backs away.
	CreepShare = 0.25
	// spareRoom, in metres, is sought beyond what a plan needs, so that noise does not take it back.
	spareRoom = 0.02
)

// retreat gives a robot that has no certified plan one that backs away, if it is too close to something.
// It then says so, in place of the outcome's reason.
func (s *Solver) retreat(result *Result, k *task) error {
	outcome, least, slow := &result.outcome, k.drive.Least, k.Plant.Drive(Creep)
	clearance, inside := k.clearanceAt(k.here, k.near(2*least+0.01)), k.insideAt(k.here)
	if min(clearance, inside) > 2*least+0.01 {
		return nil
	}
	if why := k.misplacement(); why.Holds() {
		outcome.Why = why
		return nil
	}
	outcome.Why = tooClose(min(clearance, inside), least)
	return s.gainClearance(result, *k, slow)
}

// misplacement holds if the robot is where no way out can be told, or none may be taken.
func (k *task) misplacement() supervisor.Cause {
	switch inside := k.insideAt(k.here); {
	case k.World.StillClearance(k.here, 1e-3) <= 0:
		return supervisor.Because(supervisor.TooClose, "the robot's centre is inside an obstacle; move the robot, or delete the obstacle")
	case inside < -k.body.Outline.Circumscribed() && !k.body.Drifts:
		return supervisor.Because(supervisor.OutsideArea, "the robot is %.2f m outside limits.area; move it inside, or widen the area", -inside)
	}
	return supervisor.Cause{}
}

// gainClearance gives a robot a certified plan that gains clearance, if there is one.
func (s *Solver) gainClearance(result *Result, k task, slow *Drive) error {
	k.drive, k.manoeuvre, k.Wanted, k.Aligning, k.Reverse = slow, nil, nil, false, false
	if k.route = k.wayOut(); k.route == nil {
		return nil
	}
	k.Reverse = !slow.Sideways && slow.Low[0] < 0 && r3.Dot(r3.Sub(k.route.End(), k.here), plane.Raised(plane.Unit(k.heading()))) < 0
	a, err := s.recede(&k, result.outcome.Course)
	if err == nil && a.isCertified() && !a.idle {
		result.take(&a)
	}
	return err
}

// wayOut returns the short straight way that gains the most clearance, or nil if none gains any.
func (k *task) wayOut() (way *route.Path) {
	const directions = 24
	probe := 2*k.drive.Least + spareRoom
	near := k.near(2 * probe)
	clearance := func(p r3.Vec) float64 { return min(k.clearanceAt(p, near), k.insideAt(p)) }
	most := clearance(k.here) + probe/10
	slopes := []float64{0}
	if k.body.Dim == 3 {
		slopes = []float64{0, 1, -1, 100, -100}
	}
	for _, rise := range slopes {
		for i := range directions {
			level := plane.Unit(2 * math.Pi * float64(i) / directions)
			direction := geom.Direction(r3.Vec{X: level.X, Y: level.Y, Z: rise})
			if gained := clearance(r3.Add(k.here, r3.Scale(probe, direction))); gained > most {
				way, most = route.NewPath([]r3.Vec{k.here, r3.Add(k.here, r3.Scale(probe+k.drive.Speed*LookTime, direction))}), gained
			}
		}
	}
	return way
}
