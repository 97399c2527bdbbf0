package wire

import (
	"cmp"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// NoTransform is the reason for a stop while base_frame, or the frame of a goal or an
// obstacle, cannot be reached.
const NoTransform controller.Reason = "no_transform"

// Header returns a header in the frame of the state.
func (b *Bridge) Header(stamp time.Duration) msgs.Header {
	return msgs.Header{Stamp: msgs.TimeAt(int64(stamp)), FrameID: b.frame}
}

// Status is the controller's, with the reasons that only the bridge knows.
func (b *Bridge) Status() controller.Status {
	s := b.controller.Status()
	stopped := s.Phase == controller.Idle || s.Reason == controller.StopRequested
	if b.baseless != nil && (s.Reason == controller.NoState || s.Reason == controller.StaleState) {
		s.Reason, s.Detail = NoTransform, b.baseless.Error()
	} else if why := cmp.Or(b.refused, b.blind); why != nil && stopped {
		s.Phase, s.Reason, s.Detail = controller.Stopped, NoTransform, why.Error()
	}
	return s
}

// A Report is a controller as it was at one moment. It never changes, so any goroutine may turn it into messages.
type Report struct {
	// Header holds the moment and the frame of the state, and Body names the robot's frame.
	Header   msgs.Header
	Body     string
	Settings controller.Settings
	Status   controller.Status
	// Policy is nil if none is in force.
	Policy *controller.Policy

	movers []geom.Obstacle
	// corrected is the pose of the corrected frame in that of the state.
	corrected pose
}

// Report returns the controller as it is now.
func (b *Bridge) Report(now time.Duration) Report {
	c := b.controller
	return Report{
		Header: b.Header(now), Body: b.Body(), Settings: c.Settings(), Status: b.Status(), Policy: c.Policy(),
		movers: c.Movers(), corrected: c.Correction().Inverse().Rigid(),
	}
}

func (r *Report) headerAt(stamp time.Duration) msgs.Header {
	return msgs.Header{Stamp: msgs.TimeAt(int64(stamp)), FrameID: r.Header.FrameID}
}

// StatusMessage returns the status as a message.
func (r *Report) StatusMessage() *msgs.Status {
	s := &r.Status
	m := &msgs.Status{
		Header: r.Header, Phase: string(s.Phase), Reason: string(s.Reason), Detail: s.Detail,
		HasGoal: s.HasGoal, GoalDistance: s.Distance, Obstacles: uint32(s.Obstacles), Clearance: s.Clearance,
		Steps: uint64(s.Steps), Plans: uint64(s.Plans), Certified: uint64(s.Certified),
		Margin: s.Margin, SolveSeconds: s.SolveTime.Seconds(),
		ObservedCoverage: s.Coverage, StateAge: s.StateAge.Seconds(), Rejected: uint64(s.Rejected),
	}
	if r.Policy != nil {
		m.Policy = uint64(r.Policy.Sequence)
	}
	return m
}

// DisturbanceMessage returns the fitted set, with the counts of s.
func (b *Bridge) DisturbanceMessage(now time.Duration, s controller.Status) *msgs.Disturbance {
	set := b.controller.Disturbance()
	return &msgs.Disturbance{
		Header: msgs.Header{Stamp: msgs.TimeAt(int64(now)), FrameID: b.Body()},
		Model:  set.Model, Dt: set.Dt, Delay: set.Delay, Horizon: uint32(set.Horizon),
		Mean: set.Mean, Covariance: mat.DenseCopyOf(set.Covariance).RawMatrix().Data,
		Tau: set.Tau, Coverage: set.Coverage, ObservedCoverage: s.Coverage,
		Residuals: uint64(set.Residuals), SetAside: uint64(s.Glitches),
	}
}

// PolicyMessage returns the policy, which must not be nil, as a message.
func (r *Report) PolicyMessage() *msgs.Policy {
	p := r.Policy
	return &msgs.Policy{
		Header: r.headerAt(p.Start), ID: uint64(p.Sequence), Model: r.Settings.Model,
		Dt: p.Dt.Seconds(), Delay: p.Delay.Seconds(),
		Horizon: uint32(len(p.UBar)), StateSize: uint32(len(p.XBar[0])), CommandSize: uint32(len(p.UBar[0])),
		UBar: slices.Concat(p.UBar...), Gains: slices.Concat(slices.Concat(p.Gains...)...), XBar: slices.Concat(p.XBar...),
		Cost: p.Cost, Margin: p.Margin,
	}
}

// PathMessage returns the policy's nominal path, each pose stamped with when it is due.
// Without a policy it is empty, which clears the display.
func (r *Report) PathMessage() *msgs.Path {
	m, p := &msgs.Path{Header: r.Header}, r.Policy
	if p == nil {
		return m
	}
	m.Poses = make([]msgs.PoseStamped, len(p.XBar))
	for k, x := range p.XBar {
		m.Poses[k].Header = r.headerAt(p.Start + p.Delay + time.Duration(k)*p.Dt)
		m.Poses[k].Pose, _ = PoseOf(x)
	}
	return m
}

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
