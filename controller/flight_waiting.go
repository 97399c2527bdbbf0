package controller

import (
	"fmt"
	"time"

	"github.com/nrto-go/nrto/internal/core/flight"
	"github.com/nrto-go/nrto/internal/core/supervisor"
)

// orderLife is how long an order to leave the ground may wait. Autopilots disarm after 10 s on the
// ground, so the order must be able to come first; but whoever arms later may not know of it.
const orderLife = 30 * time.Second

// waiting is what a vehicle on the ground has been told and has not yet done.
type waiting struct {
	// called says that TakeOff waits for the autopilot. That, and a goal with a height, lapse at deadline.
	called   bool
	deadline time.Duration
}

// mayLeave reports whether there is an order that could make the vehicle leave the ground.
func (f *flying) mayLeave() bool {
	return f.ground.On && !f.isWatching() && (f.called || f.hasGoalAloft())
}

func (f *flying) hasGoalAloft() bool { return f.mission != nil && f.mission.Last().Position[2] != 0 }

// goalSent starts the wait, which more goals do not prolong. One that comes before the first step
// may have been kept for any time until there was a state.
func (f *flying) goalSent() {
	if f.called || f.hasGoalAloft() {
		return
	}
	if f.deadline = f.now(); !f.reported || f.tally.Steps > 0 {
		f.deadline += orderLife
	}
}

// callOff ends every order to leave the ground.
func (f *flying) callOff(why string) {
	f.called, f.stage, f.delegated = false, cruising, false
	f.dropMission(supervisor.Because(supervisor.NoTakeoff, "the take-off was called off, as %s", why))
}

// heedRetreat does so if the autopilot's next report is a step back. A disarmed one may change its mode to be armed.
func (f *flying) heedRetreat(next flight.Report) {
	switch was := f.mode; {
	case !f.reported || !f.mayLeave() && (f.stage != climbing || !f.ground.On):
	case was.Connected && !next.Connected:
		f.callOff("the autopilot's connection was lost")
	case was.Armed && !next.Armed:
		f.callOff("the autopilot disarmed, which it does by itself after about 10 s on the ground")
	case was.Armed && was.Offboard && !next.Offboard:
		f.callOff("the pilot took over")
	}
}

// reviewWait ends a wait that is over, and begins the take-off that was called for once the autopilot obeys.
func (f *flying) reviewWait() {
	switch {
	case !f.mayLeave() || f.stage != cruising || f.why.Reason == supervisor.StopRequested:
		f.called = false
	case f.now() >= f.deadline:
		f.callOff(fmt.Sprintf("its order was over %v old, or older than the first state", orderLife))
	case f.called && !f.refusal().Holds() && !f.stateHindrance().Holds():
		if err := f.beginClimb(f.takeOffTop()); err != nil {
			f.callOff(err.Error())
		}
	}
}

// explainWait adds to the autopilot's refusal what will happen when it ends.
func (f *flying) explainWait(s *Status) {
	switch {
	case s.Reason != supervisor.NotObeying:
	case f.mayLeave() && (f.called || f.mission.Last().Position[2] > f.ground.Height+f.settings.Goal.Tolerance):
		s.Detail += fmt.Sprintf("; if that is done within %.0f s the vehicle WILL TAKE OFF, unless ~/stop is called", max(0, f.deadline-f.now()).Seconds())
	case f.ground.On && f.trouble.Reason == supervisor.NoTakeoff:
		s.Detail += "; " + f.trouble.Detail
	}
}
