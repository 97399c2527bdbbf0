package controller

import (
	"errors"
	"fmt"
	"time"

	"github.com/nrto-go/nrto/internal/core/state"
	"github.com/nrto-go/nrto/internal/core/world"
	"github.com/nrto-go/nrto/internal/core/world/sensor"
	"github.com/nrto-go/nrto/internal/numeric/rigid"
)

const (
	// A stamp older than foreignAge is not late, but of another clock, such as one that counts from boot.
	foreignAge = 24 * time.Hour
	// A message from up to trailLead before the first state is placed by that.
	trailLead = 500 * time.Millisecond
)

// extendTrail keeps a state for placing the sensors' messages.
func (c *Controller) extendTrail(u state.Update) {
	if u.Jump.Holds() || c.trail.Empty() {
		c.trail.Clear()
		c.trailBegan = u.Time
	}
	c.trail.Add(u.Time, c.poseOf(u.X))
}

func (c *Controller) poseOf(x []float64) rigid.Pose {
	h := c.body.Heading
	if c.body.Dim == 2 {
		return rigid.Level(x[0], x[1], x[h])
	}
	return rigid.Euler(c.body.Position(x), x[h-2], x[h-1], x[h])
}

// trailAt returns the robot's pose at a time, if that lies between two states.
func (c *Controller) trailAt(t time.Duration) (p rigid.Pose, known bool) {
	if p, known = c.trail.At(t); !known {
		return p, false
	}
	_, newest := c.trail.Newest()
	return p, t <= newest
}

// measured returns when a sensor's message was measured, and whether the robot's pose then is known.
func (c *Controller) measured(name world.Sensor, stamp time.Duration) (time.Duration, bool, error) {
	if !c.tracker.IsFresh(&c.settings) {
		return 0, false, errors.New("a scan or a cloud cannot be placed without a fresh state")
	}
	now, t := c.now(), c.tracker.Place(stamp)
	// Place gives now for a stamp that is recent on neither the states' clock nor the controller's.
	if age := now - stamp - c.tracker.StampOffset(); t == now && stamp != 0 && (now-stamp).Abs() > trailLead && age > 0 && age < foreignAge {
		if age > rigid.Span {
			return 0, false, c.world.Reject(now, name, fmt.Errorf("its stamp is %.1f s old, and the robot's poses are kept for %.0f s", age.Seconds(), rigid.Span.Seconds()))
		}
		t = now - age
	}
	return t, t >= c.tracker.Since() && t >= c.trailBegan-trailLead, nil
}

// BeginScan starts to take a laser scan. Unless the intake is nil, run it, on any goroutine,
// and give it to [Controller.EndIntake].
func (c *Controller) BeginScan(now time.Duration, s world.Scan) (*world.Intake, error) {
	now, name := c.advance(now), world.Sensor{Frame: s.Frame}
	if err := sensor.Check(&s); err != nil {
		return nil, c.RejectSensor(now, name, err)
	}
	t, known, err := c.measured(name, s.Stamp)
	if !known {
		return nil, c.refuse(err)
	}
	// No ray is later than its message. If the last would be, the driver stamps the end of the sweep.
	if sweep := sensor.SweepTime(&s); t+sweep-now > sweep.Abs()/4 {
		t -= sweep
	}
	times := sensor.Times(&s, t+c.corrector.Offset(name))
	intake, err := c.world.BeginScan(now, &s, times, c.conduct.poseAt, c.conduct.beginRegistration(name, times...))
	return intake, c.refuse(err)
}

// BeginCloud is BeginScan for a cloud.
func (c *Controller) BeginCloud(now time.Duration, cloud sensor.Cloud) (*world.Intake, error) {
	now, name := c.advance(now), world.Sensor{Frame: cloud.Frame, Clouds: true}
	t, known, err := c.measured(name, cloud.Stamp)
	if !known {
		return nil, c.refuse(err)
	}
	t += c.corrector.Offset(name)
	intake, err := c.world.BeginCloud(now, t, cloud, c.conduct.poseAt(t), c.conduct.beginRegistration(name, t))
	return intake, c.refuse(err)
}

// EndIntake takes what an intake has found.
func (c *Controller) EndIntake(now time.Duration, intake *world.Intake) {
	c.world.End(c.advance(now), intake)
	c.conduct.endRegistration(intake.Sighting)
}

// ObserveScan takes a laser scan in one step.
func (c *Controller) ObserveScan(now time.Duration, s world.Scan) error {
	intake, err := c.BeginScan(now, s)
	if intake != nil {
		intake.Run()
		c.EndIntake(now, intake)
	}
	return err
}

// RejectScan records a scan that came but cannot be used, and returns the refusal.
func (c *Controller) RejectScan(now time.Duration, why error) error {
	return c.RejectSensor(now, world.Sensor{}, why)
}

// RejectSensor is RejectScan for any one sensor.
func (c *Controller) RejectSensor(now time.Duration, name world.Sensor, why error) error {
	return c.refuse(c.world.Reject(c.advance(now), name, why))
}
