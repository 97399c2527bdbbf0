package mpc

import (
	"strings"

	"github.com/nrto-go/nrto/internal/core/supervisor"
	"github.com/nrto-go/nrto/planner"
)

var (
	noRoute   = supervisor.Because(supervisor.NoRoute, "obstacles close every way to the goal")
	unseenWay = supervisor.Because(supervisor.NoProgress, "the robot cannot see behind or beside itself, and the way leads through space that no sensor has seen")
	unseenAir = supervisor.Because(supervisor.NoProgress, "the way leads through space that no sensor has seen, and that is over, under or hidden from the vehicle's view")
	noRoom    = supervisor.Because(supervisor.NoProgress, "the way ahead is too narrow for the robot's outline and its tube, and no manoeuvre gets round that")
)

func tooClose(clearance, room float64) supervisor.Cause {
	return supervisor.Because(supervisor.TooClose, "the clearance is %.3f m, and a certified plan needs about %.3f m", clearance, room)
}

func tooNarrow(room float64) supervisor.Cause {
	return supervisor.Because(supervisor.NoProgress, "the way ahead is too narrow: a certified plan needs about %.3f m of clearance", room)
}

func noPlan(plan *planner.Plan) supervisor.Cause {
	why := supervisor.Because(supervisor.NoPlan, "no certified plan: %s, with a margin of %.3g", plan.Status, plan.Margin)
	if d := plan.Diagnosis; d != nil && len(d.Conflicts) > 0 {
		why.Detail += "; in conflict: " + strings.Join(d.Conflicts[:min(3, len(d.Conflicts))], ", ")
	}
	return why
}
