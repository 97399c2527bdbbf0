package learn

import "math"

// State is an estimate of the robot's state at a time.
type State struct {
	Time float64
	X    [MostStates]float64
	// unsure is the variance of the filtered pose that it came from, and drifted that
	// of the disturbances since. Both are along, sideways and in heading.
	unsure, drifted [3]float64
}

const (
	// longestPiece is the longest time, in seconds, that is integrated as one arc.
	longestPiece = 0.05
	// longestCarry is how far, in seconds, a state is carried at most.
	longestCarry = 20
)

// Carry returns s moved on to a later time under the commands sent.
func (f *Fit) Carry(s State, to float64, sent *Commands) State {
	span := min(to-s.Time, longestCarry)
	pieces := math.Ceil(span/longestPiece - 1e-6)
	for k := 0.0; k < pieces; k++ {
		dt := span / pieces
		from := s.Time + k*dt
		var mean twist
		var acceleration, asked Values
		for i := range f.Channels {
			r, axis, rate := &f.Response[i], f.Channels[i].Axis, s.X[f.Rate(i)]
			sent.each(from-r.Delay, from+dt-r.Delay, func(u Values, held float64) {
				asked[i] += r.Effective(u[i]) * held / dt
				left, area := decay(held, r.Lag)
				var way float64
				rate, way = slewed(rate, r.Gain*r.Effective(u[i]), r.Gain*r.Acceleration, held, left, area)
				mean[axis] += way / dt
			})
			// The causes are defined for whole steps, over which a change looks gentler.
			acceleration[i] = (rate - s.X[f.Rate(i)]) / dt * math.Sqrt((dt+2*r.Lag)/f.changeTime(i))
			s.X[f.Rate(i)] = rate
		}
		dx, dy, turn := f.move(s.X[Heading], &mean, dt)
		s.X[X], s.X[Y], s.X[Heading] = s.X[X]+dx, s.X[Y]+dy, s.X[Heading]+turn
		c := f.causesOf(&mean, &acceleration, asked[f.on[Along]])
		for axis := range s.drifted {
			s.drifted[axis] += dt * dot(&f.scatter[axis], &c)
		}
	}
	s.Time = max(s.Time, to)
	return s
}

// inRobotAxes returns pose a less pose b, along and across a heading.
func inRobotAxes(a, b [3]float64, heading float64) [3]float64 {
	sin, cos := math.Sincos(heading)
	dx, dy := a[0]-b[0], a[1]-b[1]
	return [3]float64{cos*dx + sin*dy, cos*dy - sin*dx, a[2] - b[2]}
}

// Noise is the white part of a pose's error, as standard deviations. It does not
// add up from step to step.
type Noise struct {
	Position, Heading float64
	// Stamp is that of a pose's time, in seconds, which misplaces a moving robot along its path.
	Stamp float64
}

// variance returns the noise along, sideways and in heading of a robot at these rates.
func (n Noise) variance(rates twist) [3]float64 {
	return [3]float64{
		sq(n.Position) + sq(n.Stamp*rates[Along]),
		sq(n.Position) + sq(n.Stamp*rates[Aside]),
		sq(n.Heading) + sq(n.Stamp*rates[Around]),
	}
}

const (
	// noiseMemory is the number of poses over which the noise is averaged.
	noiseMemory = 200.0
	// noiseClip is the most, in variances, that one pose counts for.
	noiseClip = 25.0
)

// noiseMeter measures Noise. The error e of the model's step from pose to pose holds
// n_k − n_{k−1}, so e_k − e_{k−1} has six times the variance of white noise n, and
// next to nothing of a disturbance that changes slowly.
type noiseMeter struct {
	last   [3]float64
	primed bool
	count  float64
	// The means of the three variances, and of the squared rates.
	variance [3]float64
	rates    twist
}

func (m *noiseMeter) add(stepError [3]float64, rates twist) {
	last, primed := m.last, m.primed
	m.last, m.primed = stepError, true
	if !primed {
		return
	}
	m.count = min(m.count+1, noiseMemory)
	for axis, e := range stepError {
		sample := sq(e-last[axis]) / 6
		if m.count > 5 {
			// A millimetre, or a milliradian, always counts, so that zero is no trap.
			sample = min(sample, noiseClip*m.variance[axis]+1e-6)
		}
		m.variance[axis] += (sample - m.variance[axis]) / m.count
		m.rates[axis] += (sq(rates[axis]) - m.rates[axis]) / m.count
	}
}

// noise puts what is noisier along the path than across it down to the stamps. What they
// add to a robot that moves sideways counts as noise of position, which errs on the wide side.
func (m *noiseMeter) noise(topSpeed float64) Noise {
	// A few poses may be smooth by chance.
	doubt := 1 + 4/(m.count+1)
	position := doubt * m.variance[1]
	// Until the robot has moved, the two differ only by chance.
	stamp := max(0, m.variance[0]-1.5*position) / (m.rates[Along] + sq(crawl*topSpeed))
	heading := doubt * max(m.variance[2]-stamp*m.rates[Around], m.variance[2]/4)
	return Noise{Position: math.Sqrt(position), Heading: math.Sqrt(heading), Stamp: math.Sqrt(stamp)}
}

const (
	// rateTime is the time, in seconds, over which corrections of the pose correct the rates.
	rateTime = 0.5
	// filterSlack multiplies the disturbances' variance in the filter. A pose that
	// lags is worse than one that is a little noisy.
	filterSlack = 2.0
)

// tinyVariance keeps two exact poses at almost one time from dividing by zero.
const tinyVariance = 1e-24

// biasPoses is the number of poses over which a filter notices that it has fallen behind.
const biasPoses = 6

// filter is a Kalman filter for each of the robot's axes. It follows an exact pose
// exactly, and leans on the model as far as the pose is noisy.
type filter struct {
	State
	raw   [3]float64 // the last pose
	bias  [3]float64 // the mean of recent innovations
	meter noiseMeter
}

// start begins again at a pose, with the rates of s.
func (k *filter) start(f *Fit, s State, pose [3]float64) {
	k.State = State{Time: s.Time, X: s.X, unsure: f.Noise.variance(twist{})}
	copy(k.X[:], pose[:])
	k.raw, k.bias, k.meter.primed = pose, [3]float64{}, false
}

// update takes the pose measured at the time of s, which is the filter's state carried there.
func (k *filter) update(f *Fit, s State, pose [3]float64) {
	was, is := [3]float64(k.X[:]), [3]float64(s.X[:])
	seen, expected := inRobotAxes(pose, k.raw, (pose[2]+k.raw[2])/2), inRobotAxes(is, was, (is[2]+was[2])/2)
	rates := f.twistOf(s.X[:])
	k.meter.add([3]float64{seen[0] - expected[0], seen[1] - expected[1], seen[2] - expected[2]}, rates)

	noise := k.meter.noise(f.top(f.on[Along])).variance(rates)
	step := inRobotAxes(pose, is, is[2])
	// An error of heading becomes one of position, and lasts for about a second.
	s.unsure[Aside] += s.unsure[Around] * math.Abs(expected[Along]*rates[Along])
	s.unsure[Along] += s.unsure[Around] * math.Abs(expected[Aside]*rates[Aside])
	for axis, innovation := range step {
		p, r := s.unsure[axis]+filterSlack*s.drifted[axis]+tinyVariance, noise[axis]
		// A robot that is pushed, or driven by another, leaves the model behind.
		k.bias[axis] += (innovation - k.bias[axis]) / biasPoses
		// What chance can explain is taken off first, so that the filter opens gradually.
		chance := sigmas * math.Sqrt(p+r)
		p += sq(max(0, math.Abs(k.bias[axis])-chance/math.Sqrt(2*biasPoses-1), math.Abs(innovation)-chance))
		step[axis], s.unsure[axis] = innovation*p/(p+r), p*r/(p+r)
	}
	sin, cos := math.Sincos(is[2])
	s.X[X] += cos*step[0] - sin*step[1]
	s.X[Y] += sin*step[0] + cos*step[1]
	s.X[Heading] += step[2]
	over := max(rateTime, 2*(s.Time-k.Time))
	for i, c := range f.Channels {
		// A pose that leaps says nothing of the rates.
		s.X[f.Rate(i)] += min(max(step[c.Axis]/over, -c.Max), c.Max)
	}
	s.drifted = [3]float64{}
	k.State, k.raw = s, pose
}
