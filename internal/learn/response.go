package learn

import (
	"cmp"
	"math"
)

// Response is how the robot answers the command of one channel. The command is
// clamped to ±Saturation and ignored under DeadBand. Delay seconds later, the
// rate approaches Gain times what is left, with the time constant Lag, and no faster than Gain times Acceleration.
type Response struct {
	Gain, Delay, Lag float64
	// Saturation is +Inf, and DeadBand zero, until one has shown itself.
	Saturation, DeadBand float64
	// Friction says that DeadBand is also lost from every larger command.
	Friction bool
	// Acceleration is 0 until a limit has shown itself or is declared. Braking is what a stop may rely on,
	// or 0 for a robot that stops at once. Both are changes of the command in a second.
	Acceleration, Braking float64
}

// Limits returns the acceleration and the braking of the robot itself, or +Inf where it has no limit.
func (r *Response) Limits() (acceleration, braking float64) {
	return cmp.Or(r.Gain*r.Acceleration, math.Inf(1)), cmp.Or(r.Gain*r.Braking, math.Inf(1))
}

// Effective returns the part of a command that the robot acts on. The planner's
// commands are in these terms.
func (r *Response) Effective(sent float64) float64 {
	size := min(math.Abs(sent), r.Saturation)
	if size < r.DeadBand {
		return 0
	}
	if r.Friction {
		size -= r.DeadBand
	}
	return math.Copysign(size, sent)
}

const (
	// overshoot is how far past a dead band a command is sent.
	overshoot = 1.04
	// A saturation that is never exceeded could never be found wrong. So a command that is
	// nearly at it goes out probeShare times as large, for probeTime of every probePeriod seconds.
	nearly, probeShare     = 0.98, 1.15
	probeTime, probePeriod = 1, 3
	// negligible is the share of a dead band under which a command means "stand".
	negligible = 0.02
)

// Shaper turns planned commands into those to send. A command inside a dead band
// becomes pulses at its edge that have the planned mean. The zero value is ready.
type Shaper struct {
	owed  Values  // the integral of planned less sent
	clock float64 // within the probePeriod
}

// Shape replaces a planned command by the one to send for the next elapsed seconds.
// That is zero for zero, and has yet to be brought within the limits.
func (s *Shaper) Shape(f *Fit, command []float64, elapsed float64) {
	s.clock = math.Mod(s.clock+elapsed, probePeriod)
	for i := range f.Channels {
		u := command[i]
		r, size := &f.Response[i], math.Abs(u)
		edge, owed := overshoot*r.DeadBand, s.owed[i]
		s.owed[i], command[i] = 0, 0
		switch {
		case size <= negligible*r.DeadBand:
			continue
		case size >= nearly*r.Effective(r.Saturation):
			size = r.Saturation
			if s.clock < probeTime {
				size *= probeShare
			}
		case r.Friction:
			size += r.DeadBand
		case size < edge:
			owed += u * elapsed
			size = 0
			if math.Copysign(1, u)*owed >= edge*elapsed/2 {
				size = edge
			}
			s.owed[i] = owed - math.Copysign(size, u)*elapsed
		}
		if size > 0 {
			command[i] = math.Copysign(size, u)
		}
	}
}
