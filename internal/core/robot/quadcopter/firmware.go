package quadcopter

import "math"

// Firmware is what is known of an autopilot that follows targets, from its default parameters.
type Firmware struct {
	// It follows one within these limits of the level and the vertical acceleration, the jerk and the tilt. Beyond them
	// it falls behind, and later overshoots.
	level, vertical, jerk, tilt float64
	// integralRate, in 1/s, is that at which its level integrators take over what the feedback asks for.
	integralRate float64
}

var (
	none = math.Inf(1)
	// AnyFirmware is one of which nothing is known.
	AnyFirmware = Firmware{none, none, none, none, 0}
	// PX4 takes a target as it comes. Its rate is MPC_XY_VEL_I_ACC over MPC_XY_VEL_P_ACC.
	PX4 = Firmware{none, none, none, none, 0.22}
	// ArduCopter has nine tenths of WPNAV_ACCEL, WPNAV_ACCEL_Z and PSC_JERK_XY, which leaves some for its own
	// corrections, and all of ANGLE_MAX. Its rate is PSC_VELXY_I over PSC_VELXY_P.
	ArduCopter = Firmware{2.25, 0.9, 4.5, math.Pi / 6, 0.5}
)
