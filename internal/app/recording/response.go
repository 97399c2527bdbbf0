package recording

import (
	"math"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/format/setfile"
	"github.com/nrto-go/nrto/internal/learn"
)

const (
	// learntSeconds of motion are learnt from. The learner remembers about a minute,
	// so more would only replace them.
	learntSeconds = 180
	// A Trace has a point about every traceStep, for traceSeconds from the first command to move.
	traceStep    = 200 * time.Millisecond
	traceSeconds = 120
)

// Response is what a controller would have learnt of a wheeled robot, had it watched the drive.
type Response struct {
	controller.Learnt
	Knowledge *setfile.Wheeled
	Fit       *learn.Fit
	// Windows counts those in motion, and Covered those in which the robot stayed in the
	// tube that was made at their start.
	Windows, Covered int
	// Trace holds the speed, and then the turn rate.
	Trace [2]Trace
}

// Trace compares one command with the mean rates between poses.
type Trace struct {
	Seconds, Sent, Measured, Modelled []float64
}

// Response learns a wheeled robot's response. [Recording.Fit] must have read the recording first.
func (r *Recording) Response() (*Response, error) {
	s := r.settings
	s.Mode, s.Wheeled.Guide, s.Learning = controller.Receding, settings.Optimiser, settings.Learning{Calibration: settings.TubeCalibration}
	s.Disturbance.Prior, s.Disturbance.Adapt, s.Disturbance.Scale = nil, true, 1
	c, err := controller.New(s)
	if err != nil {
		return nil, err
	}
	bridge, t := wire.New(c), tracer{}
	var nextLook time.Duration
	var commands, beyond int
	err = r.merge(func(e Event) bool {
		// What the controller refuses, Fit has counted.
		switch m := e.Message.(type) {
		case *msgs.Odometry:
			m.Pose, m.Twist = r.base.Carry(m.Pose, m.Twist)
			if m.ChildFrameID = r.base.Frame; bridge.Odometry(e.Time, m) == nil {
				t.pose(e.Time, m.Pose)
			}
		case *msgs.PoseStamped:
			if bridge.Pose(e.Time, m) == nil {
				t.pose(e.Time, m.Pose)
			}
		default:
			if u, err := wire.CommandOf(nil, m, &s, msgs.Vector3{}); err == nil && c.Sent(e.Time, u) == nil {
				t.command(e.Time, [2]float64(u))
				if commands++; math.Abs(u[0]) > 1.1*max(s.Limits.Max[0], -s.Limits.Min[0]) {
					beyond++
				}
			}
		}
		if e.Time < nextLook {
			return true
		}
		nextLook = e.Time + time.Second
		return c.Learnt().Seconds < learntSeconds
	}, r.stateEvents, r.commandEvents)
	if err != nil {
		return nil, err
	}
	if beyond > commands/10 {
		r.warn("%d%% of the commands are faster than limits.max, %g m/s; give the robot's own parameters with --params, since the response is judged by its limits",
			100*beyond/commands, s.Limits.Max[0])
	}
	status := c.Status()
	out := &Response{Learnt: c.Learnt(), Knowledge: c.Memory().Wheeled, Fit: c.Fit(), Windows: status.Windows, Covered: status.Covered}
	out.Trace = t.traces(out.Fit)
	return out, nil
}

// tracer keeps the start of the motion, for a picture.
type tracer struct {
	origin, until time.Duration
	begun, moving bool
	sent          learn.Commands
	times         []time.Duration
	poses         [][3]float64
}

func (t *tracer) seconds(now time.Duration) float64 { return (now - t.origin).Seconds() }

func (t *tracer) command(now time.Duration, u [2]float64) {
	if !t.moving && u != [2]float64{} {
		t.moving, t.until = true, now+traceSeconds*time.Second
	}
	if now <= t.until {
		t.sent.Add(t.seconds(now), u[:])
	}
}

func (t *tracer) pose(now time.Duration, p msgs.Pose) {
	var x [3]float64
	if !t.begun {
		t.begun, t.origin = true, now
	}
	if !t.moving {
		t.times, t.poses = t.times[:0], t.poses[:0]
	}
	if n := len(t.times); (n == 0 || now <= t.until && now-t.times[n-1] >= traceStep) && wire.StateOf(x[:], p, msgs.Twist{}) {
		t.times, t.poses = append(t.times, now), append(t.poses, x)
	}
}

// traces runs the model through the commands, without ever correcting it.
func (t *tracer) traces(f *learn.Fit) (out [2]Trace) {
	var model learn.State
	for k, now := range t.times {
		from := model
		if model = f.Carry(model, t.seconds(now), &t.sent); k == 0 {
			continue
		}
		span := model.Time - from.Time
		measured, modelled := meanRates(t.poses[k-1][:], t.poses[k][:], span), meanRates(from.X[:], model.X[:], span)
		if span > 4*traceStep.Seconds() { // a gap
			measured = [2]float64{math.NaN(), math.NaN()}
			modelled = measured
		}
		middle := from.Time + span/2
		sent := t.sent.At(middle)
		for i := range out {
			o := &out[i]
			o.Seconds, o.Sent = append(o.Seconds, middle), append(o.Sent, sent[i])
			o.Measured, o.Modelled = append(o.Measured, measured[i]), append(o.Modelled, modelled[i])
		}
	}
	return out
}

// meanRates returns the speed and the turn rate that lead from one pose to another.
func meanRates(from, to []float64, span float64) [2]float64 {
	turn := math.Remainder(to[2]-from[2], 2*math.Pi)
	sin, cos := math.Sincos(from[2] + turn/2)
	return [2]float64{((to[0]-from[0])*cos + (to[1]-from[1])*sin) / span, turn / span}
}
