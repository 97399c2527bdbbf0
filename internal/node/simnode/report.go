//go:build ros

package simnode

import (
	"fmt"
	"io"
	"math"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/app/experiment"
	"github.com/nrto-go/nrto/internal/app/plot"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/sim"
)

// certifiedShare is the least share of certified replans in a run that went well.
const certifiedShare = 0.95

// watchTube keeps some of the controller's tubes for the picture.
func (s *simulator) watchTube() {
	var array msgs.MarkerArray
	span := time.Duration(s.settings.Dt * float64(s.settings.Horizon) * float64(time.Second))
	s.subscribe(controllerNode+"/tube", &array, func() {
		var tube []plot.Ellipsoid
		for _, m := range array.Markers {
			if m.Action == msgs.MarkerAdd && (m.Type == msgs.MarkerSphere || m.Type == msgs.MarkerCylinder) {
				tube = append(tube, ellipsoid(m))
			}
		}
		if tube != nil {
			s.trace.AddTube(s.elapsed, span, tube)
		}
	})
}

// ellipsoid returns a marker's shape Σ a·aᵀ, over its three half-axes a.
func ellipsoid(m msgs.Marker) plot.Ellipsoid {
	p, q := m.Pose.Position, m.Pose.Orientation
	rotation := r3.Rotation(quat.Number{Real: q.W, Imag: q.X, Jmag: q.Y, Kmag: q.Z})
	shape := make([]float64, 9)
	for _, axis := range []r3.Vec{{X: m.Scale.X / 2}, {Y: m.Scale.Y / 2}, {Z: m.Scale.Z / 2}} {
		v := rotation.Rotate(axis)
		a := [3]float64{v.X, v.Y, v.Z}
		for i := range shape {
			shape[i] += a[i/3] * a[i%3]
		}
	}
	return plot.Ellipsoid{Center: []float64{p.X, p.Y, p.Z}, Shape: shape}
}

// report prints a summary, and saves the bag and the picture. With the option finish, a run that went
// wrong is a negative answer.
func (s *simulator) report(w io.Writer) error {
	m, status := s.mission, s.status
	contacts, clearance := s.robot.Contacts()
	outcome := sim.Outcome{Seed: uint64(s.options.seed), Reached: m.inGoal, Contact: contacts > m.forgiven, Time: (s.elapsed - m.setOut).Seconds()}
	share := float64(status.Certified) / float64(status.Plans)
	verdict := s.verdict(share)

	line := func(label, format string, args ...any) {
		fmt.Fprintf(w, "%-11s%s\n", label, fmt.Sprintf(format, args...))
	}
	fmt.Fprintln(w)
	switch {
	case m.leg == 0:
		line("goal", "none was given")
	case m.inGoal:
		outcome.Time = (m.arrival - m.setOut).Seconds()
		line("goal", "reached after %.1f s, %.3f m off", outcome.Time, m.distance())
	default:
		line("goal", "missed: %.3f m off after %.1f s", m.distance(), outcome.Time)
	}
	if !math.IsInf(clearance, 1) {
		line("clearance", "%.3f m at the least, %d contacts", clearance, contacts-m.forgiven)
	}
	if status.Plans > 0 {
		line("replans", "%d of %d certified (%.1f%%)", status.Certified, status.Plans, 100*share)
	}
	if s.options.record != "" {
		if err := s.save(); err != nil {
			return err
		}
		line("bag", "%s", s.options.record)
	}
	if s.options.plot != "" {
		figure := s.trace.Figure(experiment.Title(outcome))
		if err := s.during(func() error { return figure.Save(s.options.plot) }); err != nil {
			return err
		}
		line("picture", "%s", s.options.plot)
	}
	return verdict
}

func (s *simulator) verdict(share float64) error {
	switch {
	case !s.options.finish:
		return nil
	case s.mission.failure != "":
		return cli.Negative("%s", s.mission.failure)
	case !s.mission.over:
		return cli.Negative("the run was ended before the robot had arrived")
	case share < certifiedShare:
		return cli.Negative("under %.0f%% of the replans were certified", 100*certifiedShare)
	}
	return nil
}
