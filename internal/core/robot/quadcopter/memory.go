package quadcopter

import (
	"github.com/nrto-go/nrto/internal/format/setfile"
	"github.com/nrto-go/nrto/internal/learn"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

const (
	// recalledInformation, in spreads, trusts a recalled response twice as closely as the usual one.
	recalledInformation = 3
	// keptCoverage is that of the share that is kept. A new calibration starts it at 1/usualShare times its median.
	keptCoverage = 0.95
)

// Memory implements [robot.Learner]. The wind is not worth keeping for the next flight.
func (l *Learner) Memory() (m *learn.Memory, learnt bool) {
	m, learnt = l.SetLearner.Memory()
	if !l.seesLoop() {
		return m, learnt
	}
	k := &setfile.Flying{
		HoverThrottle: l.vehicle.Settings.Vehicle.HoverThrottle / l.gain, Drag: l.vane.air().drag, TubeShare: min(1, l.tube.shares.Tau(keptCoverage)),
	}
	if l.vehicle.NX == autopilotStates {
		k.Autopilot = append(k.Autopilot, l.identifier.response[:]...)
	}
	m.Flying = k
	return m, learnt
}

// restore starts from what an earlier flight knew, brought within the bounds of what can be learnt.
func (l *Learner) restore(k *setfile.Flying) {
	l.setGain(l.vehicle.Settings.Vehicle.HoverThrottle / k.HoverThrottle)
	l.vane.variance, l.vane.covariance = dragPrior, -2*dragPrior*min(k.Drag, mostDrag)
	l.tube.shares = learn.NewCalibration(usualShare * min(k.TubeShare, 1))
	if d := &l.identifier; len(k.Autopilot) == responseSize {
		for i, value := range k.Autopilot {
			d.response[i], d.information[i*responseSize+i] = value, recalledInformation
		}
		d.response.bound()
	}
}

// bound keeps a response stable.
func (k *response) bound() {
	for i := range k {
		k[i] = geom.Clamp(k[i], leastResponse[i], mostResponse[i])
	}
	// The level loop would oscillate from stiffness = leanRate·damping on.
	k[stiffness] = min(k[stiffness], 0.6*k[leanRate]*k[damping])
}
