// Package flight finds out what a quadcopter's controller must know beyond the
// state: whether the vehicle is on the ground, and whether its autopilot obeys.
package flight

import (
	"slices"
	"strings"

	"github.com/nrto-go/nrto/internal/core/supervisor"
)

// Firmware is a make of autopilot.
type Firmware int

// The makes.
const (
	UnknownFirmware Firmware = iota
	PX4
	ArduPilot
)

// Report is what an autopilot says of itself.
type Report struct {
	Firmware         Firmware
	Connected, Armed bool
	// Offboard says that it is in the mode that takes setpoints. Mode names the mode, if it has a name.
	Offboard bool
	Mode     string
	// State is the system_status of its heartbeat, if it sends one.
	State State
}

// State is a MAV_STATE.
type State uint8

// The states of an autopilot that has started, and is in no failsafe.
const (
	Standby State = 3
	Active  State = 4
)

// The names that MAVROS gives the modes. Both makes have ACRO.
var (
	px4Modes       = []string{"MANUAL", "ALTCTL", "POSCTL", "OFFBOARD", "STABILIZED", "RATTITUDE"}
	arduPilotModes = []string{
		"STABILIZE", "ALT_HOLD", "AUTO", "GUIDED", "LOITER", "RTL", "CIRCLE", "POSITION", "LAND", "OF_LOITER", "DRIFT",
		"SPORT", "FLIP", "AUTOTUNE", "POSHOLD", "BRAKE", "THROW", "AVOID_ADSB", "GUIDED_NOGPS",
	}
)

// FromMavros returns the report in MAVROS's state. targets says that the controller sends
// position setpoints, which ArduPilot's GUIDED_NOGPS does not take.
func FromMavros(connected, armed bool, mode string, state State, targets bool) Report {
	r := Report{Connected: connected, Armed: armed, Mode: mode, State: state}
	r.Offboard = mode == "OFFBOARD" || mode == "GUIDED" || mode == "GUIDED_NOGPS" && !targets
	switch {
	case slices.Contains(px4Modes, mode), strings.HasPrefix(mode, "AUTO."):
		r.Firmware = PX4
	case slices.Contains(arduPilotModes, mode):
		r.Firmware = ArduPilot
	}
	return r
}

// Claim returns what the state says of the ground. ArduCopter's follows its land detector, armed or not,
// except that a failsafe hides it. PX4's follows only the arming.
func (r *Report) Claim() Claim {
	switch {
	case r.Firmware != ArduPilot:
	case r.State == Standby:
		return Landed
	case r.State == Active:
		return Airborne
	}
	return NoClaim
}

// Refusal returns why the autopilot does not follow setpoints, if it does not.
func (r *Report) Refusal() supervisor.Cause {
	wanted := "OFFBOARD"
	if r.Firmware == ArduPilot {
		wanted = "GUIDED"
	}
	switch {
	case !r.Connected:
		return supervisor.Because(supervisor.NotObeying, "the autopilot is not connected, or has not yet reported its mode")
	case !r.Armed:
		return supervisor.Because(supervisor.NotObeying, "the autopilot is disarmed: arm it and switch to %s", wanted)
	case !r.Offboard && r.Mode != "":
		return supervisor.Because(supervisor.NotObeying, "the autopilot is in mode %.40s: switch to %s to hand over", r.Mode, wanted)
	case !r.Offboard:
		return supervisor.Because(supervisor.NotObeying, "the autopilot is in a mode of its own: switch to %s to hand over", wanted)
	}
	return supervisor.Cause{}
}
