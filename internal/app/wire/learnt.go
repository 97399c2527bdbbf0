package wire

import (
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// LearntMessage returns what has been learnt of the robot.
func (b *Bridge) LearntMessage(now time.Duration, s controller.Status) *msgs.Learnt {
	l := b.controller.Learnt()
	m := &msgs.Learnt{
		Header: msgs.Header{Stamp: msgs.TimeAt(int64(now)), FrameID: b.Body()}, Model: b.controller.Settings().Model,
		Calibration: l.Calibration, InUse: l.InUse, Overridden: l.Overridden, Seconds: l.Seconds,
		Veer: l.Veer, Slip: l.Slip, Skid: l.Skid, PositionNoise: l.Noise.Position, HeadingNoise: l.Noise.Heading, StampNoise: l.Noise.Stamp,
		Tau: l.Tau, ObservedCoverage: s.Coverage, Windows: uint64(s.Windows),
	}
	for _, r := range l.Responses {
		m.Commands, m.Gain, m.GainError = append(m.Commands, r.Name), append(m.Gain, r.Gain), append(m.GainError, r.GainError)
		m.Delay, m.Lag = append(m.Delay, r.Delay), append(m.Lag, r.Lag)
		m.Saturation, m.DeadBand = append(m.Saturation, r.Saturation), append(m.DeadBand, r.DeadBand)
	}
	return m
}
