package sim

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

func driven(change func(*Body), span time.Duration, u ...float64) (r *Robot, reported controller.Observation) {
	r = ideal(Jackal, change)
	r.Command(u)
	r.Advance(span)
	reported, _ = r.Observe()
	return r, reported
}

func TestOdometryRunsAheadWhileTheWheelsSpin(t *testing.T) {
	slippery := func(b *Body) { b.Traction, b.Odometry.Slip = [2]float64{4, 0}, 1 }
	r, o := driven(slippery, 250*time.Millisecond, 2, 0)
	near(t, "the true speed", r.Truth().Linear[0], 1, 1e-9)
	near(t, "the reported speed", o.Linear[0], 2, 1e-9)

	r, o = driven(slippery, time.Second, 2, 0)
	near(t, "the lead, v²/2a", o.Position[0]-r.Truth().Position[0], 0.5, 2e-3)
	r.Command([]float64{0, 0})
	r.Advance(2 * time.Second)
	o, _ = r.Observe()
	near(t, "the lead after as hard a stop", o.Position[0]-r.Truth().Position[0], 0, 2e-3)
}

func TestOnlyAGyroKnowsOfVeer(t *testing.T) {
	for gyro, want := range map[bool]float64{false: 0, true: 0.2} {
		r, o := driven(func(b *Body) { b.Veer, b.Odometry = 0.1, Odometry{Slip: 1, Gyro: gyro} }, 2*time.Second, 1, 0)
		near(t, "the true heading", Heading(r.Truth()), 0.2, 1e-9)
		near(t, "the reported heading", Heading(o), want, 1e-9)
	}
}

func TestScaleAndDriftBendTheReportedArc(t *testing.T) {
	r, o := driven(func(b *Body) { b.Odometry = Odometry{Scale: [2]float64{1.1, 0.8}, Drift: 0.1} }, 2*time.Second, 1, 1)
	near(t, "x", o.Position[0], 1.1/0.9*math.Sin(1.8), 1e-6)
	near(t, "y", o.Position[1], 1.1/0.9*(1-math.Cos(1.8)), 1e-6)
	near(t, "the turn rate", o.Angular[2], 0.9, 1e-9)
	for axis, truth := range r.Truth().Position {
		near(t, "the robot in the odometry's frame", r.InOdometry(r.Truth().Position)[axis], o.Position[axis], 1e-9)
		near(t, "the reported pose in the world", r.InWorld(o.Position)[axis], truth, 1e-9)
	}
}

func TestOdometryChangesNeitherTheBodyNorItsDisturbances(t *testing.T) {
	var ends [2]controller.Observation
	for i, odometry := range []Odometry{{}, {Slip: 1, Scale: [2]float64{1.05, 1}, Drift: 0.02}} {
		s := must(NewScenario(Jackal))
		s.Vary, s.Body.Odometry = 1, odometry
		r := must(NewRobot(s, 3))
		r.Command([]float64{1.5, 1})
		r.Advance(2 * time.Second)
		ends[i] = r.Truth()
	}
	if ends[0] != ends[1] {
		t.Errorf("the robot ends at %v with exact odometry, and at %v without", ends[0], ends[1])
	}
}

func TestALocaliserKeepsGoalAndMarkersInTheWorld(t *testing.T) {
	s := must(NewScenario(TurtleBot3))
	s.Obstacles, s.Body.Odometry = []Circle{{Center: []float64{1, 0.05}, Radius: 0.15}}, Odometry{Slip: 1, Scale: [2]float64{1.1, 1}, Drift: 0.01}
	var last msgs.Vector3
	outcome := must(Run(s, must(s.Settings(nil)), 1, Observer{Message: func(_ time.Duration, m msgs.Message) {
		if state, ok := m.(*msgs.Odometry); ok {
			last = state.Pose.Position
		}
	}}))
	if !outcome.Reached || outcome.Contact {
		t.Errorf("the run ended %.2f m from the goal, with contact %t: %s", outcome.Distance, outcome.Contact, outcome.Status.Detail)
	}
	if off := math.Hypot(last.X-2, last.Y); off < 0.15 {
		t.Errorf("the odometry ends only %.2f m from the goal", off)
	}
}

func TestWithoutALocaliserAGoalIsWhereItsPlaceIsInTheOdometry(t *testing.T) {
	r, _ := driven(func(b *Body) { b.Odometry.Scale[0] = 1.5 }, time.Second, 1, 0)
	r.scenario.Sensing = ByLaser
	sensors := NewSensors(r, "")
	if goal := sensors.Goal(time.Second, [3]float64{3, 0, 0}); goal.Header.FrameID != "odom" || math.Abs(goal.Pose.Position.X-3.5) > 1e-9 {
		t.Errorf("the goal is %+v, want 3.5 m along odom", goal)
	}
	for _, m := range sensors.Due(time.Second, 0) {
		if _, fix := m.(*msgs.TFMessage); fix {
			t.Errorf("a localiser sends %+v", m)
		}
	}
}

func TestAStampOffsetMovesOnlyTheStamp(t *testing.T) {
	exact, _ := driven(func(*Body) {}, time.Second, 1, 0)
	want, _ := exact.Scan()
	for offset, sent := range map[float64]bool{0.15: true, -2: false} {
		r, _ := driven(func(b *Body) { b.Laser.StampOffset = offset }, time.Second, 1, 0)
		if scan, delivered := r.Scan(); delivered != sent || scan.Stamp != want.Stamp+seconds(offset) {
			t.Errorf("with an offset of %g s the stamp is %v for %v, and delivered is %t", offset, scan.Stamp, want.Stamp, delivered)
		}
	}
}

func TestMalformedOdometryIsRefusedByItsKey(t *testing.T) {
	for _, c := range []struct {
		robot    string
		odometry Odometry
		want     string
	}{
		{Jackal, Odometry{Slip: 2}, "body.odometry.slip: 2 is outside"},
		{Jackal, Odometry{Scale: [2]float64{0.02, 1}}, "body.odometry.scale: 0.02 is outside 0.25 to 4; it is a factor"},
		{Jackal, Odometry{Drift: math.NaN()}, "body.odometry.drift"},
		{Quadcopter, Odometry{Drift: 0.1}, "body.odometry: it is a wheeled robot's"},
	} {
		s := must(NewScenario(c.robot))
		s.Body.Odometry = c.odometry
		if err := s.Validate(); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v gives %v, want %q", c.odometry, err, c.want)
		}
	}
}
