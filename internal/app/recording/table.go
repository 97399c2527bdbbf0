package recording

import (
	"errors"
	"fmt"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/estimator"
	"github.com/nrto-go/nrto/internal/app/flightmsg"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/format/csvlog"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// tableSource reads a CSV file, whose rows may each hold a state, a command or both.
type tableSource struct {
	log            *csvlog.Log
	state, command *stream
}

func openTable(path string, settings *controller.Settings, options Options) (*tableSource, error) {
	flies := settings.Model == controller.Quadcopter
	log, err := csvlog.Open(path, csvlog.Options{
		Flies: flies, Targets: sendsTargets(settings), Columns: options.Columns, Units: options.Units, Progress: options.Progress,
		StateTopic: options.StateTopic, CommandTopic: options.CommandTopic,
	})
	if err != nil {
		return nil, err
	}
	command := commandMessages(settings.Model)[0]
	if log.HasTargets() {
		command = new(flightmsg.PositionTarget)
	}
	return &tableSource{
		log:     log,
		state:   &stream{name: log.StateColumns(), message: new(msgs.Odometry), isState: true, hasTwist: log.HasTwist(), frame: "odom", body: "base_link"},
		command: &stream{name: log.CommandColumns(), message: command},
	}, nil
}

func (t *tableSource) read(want func(*stream) bool, visit func(*stream, *sample) bool) error {
	states, commands := want(t.state), want(t.command)
	var s sample
	return t.log.Read(func(row *csvlog.Row) bool {
		if states && row.HasState {
			if s = t.stateOf(row); !visit(t.state, &s) {
				return false
			}
		}
		if commands && row.HasCommand {
			v := &row.Values
			s = sample{log: row.Time, twist: msgs.Twist{
				Linear:  msgs.Vector3{X: v[csvlog.Speed], Z: v[csvlog.Thrust]},
				Angular: msgs.Vector3{X: v[csvlog.TorqueX], Y: v[csvlog.TorqueY], Z: v[csvlog.TorqueZ] + v[csvlog.TurnRate]},
			}}
			if t.log.HasTargets() {
				s.fill(t.command, &flightmsg.PositionTarget{
					CoordinateFrame: flightmsg.FrameLocal, Position: msgs.Vector3{X: v[csvlog.TargetX], Y: v[csvlog.TargetY], Z: v[csvlog.TargetZ]},
					TypeMask: flightmsg.IgnoreVelocity | flightmsg.IgnoreAcceleration | flightmsg.IgnoreYaw | flightmsg.IgnoreYawRate,
				})
			}
			return visit(t.command, &s)
		}
		return true
	})
}

// stateOf relies on the roles that a file lacks being zero.
func (t *tableSource) stateOf(row *csvlog.Row) sample {
	v := &row.Values
	vector := func(x csvlog.Role) msgs.Vector3 { return msgs.Vector3{X: v[x], Y: v[x+1], Z: v[x+2]} }
	s := sample{log: row.Time, twist: msgs.Twist{Linear: vector(csvlog.Forward), Angular: vector(csvlog.RateX)}}
	s.pose = msgs.Pose{
		Position:    vector(csvlog.X),
		Orientation: msgs.Quaternion{X: v[csvlog.QX], Y: v[csvlog.QY], Z: v[csvlog.QZ], W: v[csvlog.QW]},
	}
	if !t.log.Has(csvlog.QW) {
		s.pose.Orientation = wire.Orientation(v[csvlog.Roll], v[csvlog.Pitch], v[csvlog.Yaw])
	}
	if t.log.Has(csvlog.VelocityX) {
		s.twist.Linear = wire.InBody(s.pose.Orientation, vector(csvlog.VelocityX))
	}
	return s
}

func (t *tableSource) warnings() []string { return t.log.Warnings() }

func (t *tableSource) lack(states bool) error {
	switch foreign := t.log.Foreign(); {
	case states:
		return errors.New("no row holds a time and a whole pose, in the columns " + t.state.name)
	case foreign != nil:
		return fmt.Errorf("%w: %w", estimator.ErrUnits, foreign)
	}
	return t.log.NoCommands()
}
