package learn

import "slices"

// Axis is a direction of motion in the robot's frame. The axes are in the order of the pose.
type Axis int

// The axes.
const (
	Along  Axis = iota // forwards
	Aside              // to the left
	Around             // anticlockwise
)

// Channel is a command that asks for a rate along one axis. A base has one Along,
// one Around and at most one Aside, in any order.
type Channel struct {
	Name, Unit string
	Axis       Axis
	// Min and Max are the limits of what is sent. Max is positive.
	Min, Max float64
	// Acceleration is the declared limit on its change in a second, or 0.
	Acceleration float64
}

// MostChannels is the most channels that a base has, and MostStates the length of its state then.
const (
	MostChannels = 3
	MostStates   = 3 + 2*MostChannels
)

// Values has a number for each channel, and then zeros.
type Values = [MostChannels]float64

// twist has a rate for each axis. It is zero on one that has no channel.
type twist = [3]float64

// Differential returns the channels of a base that is told its speed and its turn rate.
func Differential(low, high []float64) []Channel {
	return []Channel{{"speed", "m/s", Along, low[0], high[0], 0}, {"turn", "rad/s", Around, low[1], high[1], 0}}
}

// channelOn returns the index of an axis's channel, or −1.
func channelOn(channels []Channel, a Axis) int {
	return slices.IndexFunc(channels, func(c Channel) bool { return c.Axis == a })
}
