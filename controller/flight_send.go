package controller

import (
	"github.com/nrto-go/nrto/internal/base/seconds"
	"github.com/nrto-go/nrto/internal/core/vehicle"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

func (f *flying) send(located bool, elapsed float64) {
	cmd := &f.command
	last := cmd.Target
	if cmd.Safe = !located; located {
		f.tracker.At(f.scratch, f.now()+seconds.Duration(f.learner.Delay()))
		f.robot.Actuate(cmd, f.scratch, f.u, elapsed, 0)
		t := &cmd.Target
		cmd.Safe = !geom.Finite(cmd.U...) || !geom.Finite(cmd.BodyRates[:]...) || !geom.Finite(t.Yaw) ||
			!geom.Finite(t.Position[:]...) || !geom.Finite(t.Velocity[:]...) || !geom.Finite(t.Acceleration[:]...)
	}
	if cmd.Safe {
		cmd.Target = last
		f.robot.Safe(cmd, f.learner.Set().Mean)
	}
	standing := f.restrain(cmd)
	if !f.replaying && f.tracker.Seen() && !standing {
		f.learner.Sent(cmd, f.engaged && !f.ground.On)
	}
}

func (f *flying) safe(cmd *vehicle.Command) {
	cmd.Target, cmd.Safe = f.command.Target, true
	f.robot.Safe(cmd, f.learner.Set().Mean)
	f.restrain(cmd)
}

// restrain keeps a command from starting or overriding a take-off, and from going to an
// autopilot that must not get it. It reports whether the vehicle is to stay on the ground.
func (f *flying) restrain(cmd *vehicle.Command) (standing bool) {
	if standing = f.ground.On && (!f.engaged || cmd.Safe) && f.tracker.Has() && !f.isWatching(); standing {
		f.learner.Idle(cmd, f.tracker.Newest())
	}
	cmd.Standby = f.refusal().Holds()
	// ArduPilot needs no setpoint before a switch.
	cmd.Silent = !f.tracker.Seen() || f.isArduPilot() && (cmd.Standby || !f.engaged && f.now() >= f.pressed)
	return standing
}
