package experiment

import (
	"strings"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/recording"
	"github.com/nrto-go/nrto/internal/app/simmsg"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/sim"
)

// Record does the first run, and writes what the node would have received and
// sent as a bag, which `nrto replay` and `nrto fit` take.
func (c Campaign) Record(path string, observer sim.Observer) (Run, error) {
	var bag *recording.Recorder
	frame := simmsg.StateFrame // of the goals
	if c.Scenario.Localised() {
		frame = simmsg.MapFrame
	}
	run, err := c.One(c.Seed, Join(observer, sim.Observer{
		Begin: func(_ *sim.Robot, core *controller.Controller) (err error) {
			bag, err = recording.NewRecorder(path, core)
			return err
		},
		Goal: func(now time.Duration, g controller.Goal) {
			bag.Publish(recording.TopicGoal, now, simmsg.Goal(msgs.Header{Stamp: msgs.TimeAt(int64(now)), FrameID: frame}, g))
		},
		State: func(now time.Duration, o controller.Observation) {
			bag.Publish(recording.TopicOdometry, now, simmsg.Odometry(bag.Bridge.Header(o.Stamp), bag.Bridge.Body(), o))
		},
		Message: func(now time.Duration, m msgs.Message) {
			bag.Publish("/"+strings.TrimPrefix(simmsg.Topic(m), "/"), now, m)
		},
		Tick: func(now time.Duration, _ *sim.Robot, _ *controller.Controller, command controller.Command) bool {
			bag.Tick(now, command)
			return true
		},
	}))
	if bag == nil {
		return run, err
	}
	// Once a run has begun, it does not fail.
	return run, bag.Close()
}
