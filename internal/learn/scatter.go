package learn

import "math"

const (
	// blockTicks is the length of the blocks to whose summed errors the scatter is fitted:
	// a second, as in a short plan. Errors last, so those of single steps say little of a tube.
	blockTicks = 20
	// memorySeconds is the time over which the weight of a block falls by e.
	memorySeconds = 20
	// scatterPrior is the number of blocks that the prior of each cause is worth.
	scatterPrior = 2
	// tails is the degrees of freedom of the Student's t that errors are taken to follow.
	tails = 10
	// weakSpeed is the top speed, in m/s, up to which a robot is expected to have no power to spare.
	weakSpeed = 0.3
	// The sizes that veer (rad/m), slip (m/rad) and skid (s) are expected to have.
	usualVeer, usualSlip, usualSkid = 0.03, 0.05, 0.05
)

// usualScatter is the scatter of a robot of which only the limits are known, once its
// response has been learnt. The numbers are standard deviations over a second, of the order
// that real TurtleBot3s show. Straining is large because such a robot, told its top speed,
// can stall a wheel and spin. A faster one has more in hand, but is often a skid-steer, whose wheels all slide in a turn, so that it glides on.
// Those of strafing are guesses, somewhat over those of rolling, since rollers slip.
func usualScatter(topSpeed, topTurn float64) scatter {
	small, weak := min(topSpeed, 1), min(1, weakSpeed/topSpeed)
	s := scatter{
		// always, moving, speed, turning, bending, straining, speedChange, turnChange, strafing, strafeChange
		{1e-4, 0.005 * small, 0.03, 0.025 * small, 0.01, 0.15 * weak * topSpeed, 0.02, 0.001, 0.02, 0.005},
		{1e-4, 0.003 * small, 0.01, 0.005, 0.02, 0.001 * topSpeed, 0.002, 0.001, 0.05, 0.02},
		{3e-4, 0.002 * topTurn, 0.02, 0.05, 0.02, 0.09 * weak * min(topTurn, 3), 0.01, 0.02, 0.04, 0.01},
	}
	for axis := range s {
		for j, deviation := range s[axis] {
			s[axis][j] = deviation * deviation
		}
	}
	return s
}

// block sums a run of ticks.
type block struct {
	weight float64
	// What the robot did, less what its responses explain.
	errors [3]float64
	// The integrals of the model's v, of Ω and of vΩ, and of the causes.
	way, turned, bent float64
	causes            causes
	noise             [3]float64 // the variance of errors that is the pose's
}

// surveyor fits what the responses leave unexplained.
type surveyor struct {
	sums   []block // sums[k] is of all ticks before k; weight counts those not seen
	blocks []block
}

// cut sums the history into overlapping blocks. The identifiers hold the ways of f's responses,
// and the beliefs their delays as they were found.
func (s *surveyor) cut(ticks []tick, f *Fit, by *[MostChannels]identifier, beliefs *[MostChannels]belief) {
	s.sums = append(s.sums[:0], block{})
	step := max(1, int(f.Dt/tickTime+0.5))
	over, forward := float64(step)*tickTime, f.on[Along]
	rate := func(i, k int) float64 {
		if k < 0 {
			return 0
		}
		return f.Response[i].Gain * by[i].between(k, k+1, beliefs[i].Delay) / tickTime
	}
	for k := range ticks {
		sum, moved := s.sums[k], &ticks[k].moved
		var mean twist
		var acceleration Values
		for i := range f.Channels {
			now := rate(i, k)
			mean[f.Channels[i].Axis], acceleration[i] = now, (now-rate(i, k-step))/over
		}
		var asked float64
		if late := k - int(beliefs[forward].Delay/tickTime+0.5); late >= 0 {
			asked = by[forward].input[late]
		}
		c := f.causesOf(&mean, &acceleration, asked)
		for j := range c {
			sum.causes[j] += tickTime * c[j]
		}
		if !ticks[k].seen {
			sum.weight++
		}
		for axis := range mean {
			sum.errors[axis] += moved[axis] - tickTime*mean[axis]
		}
		sum.way += tickTime * mean[Along]
		sum.turned += tickTime * mean[Around]
		sum.bent += tickTime * mean[Along] * mean[Around]
		s.sums = append(s.sums, sum)
	}
	s.blocks = s.blocks[:0]
	const length, stride = blockTicks, blockTicks / 4
	for end := len(ticks); end >= length/2; end -= stride {
		a, b := &s.sums[max(0, end-length)], s.sums[end]
		if b.weight != a.weight {
			continue
		}
		for j := range b.causes {
			b.causes[j] = max(0, b.causes[j]-a.causes[j])
		}
		var rates twist
		for axis, cause := range rateCause {
			rates[axis] = math.Sqrt(b.causes[cause] / b.causes[always])
		}
		b.noise = f.Noise.variance(rates)
		for axis := range b.errors {
			b.errors[axis] -= a.errors[axis]
			b.noise[axis] *= 2
		}
		b.way, b.turned, b.bent = b.way-a.way, b.turned-a.turned, b.bent-a.bent
		b.weight = float64(stride) / length * math.Exp(-float64(len(ticks)-end)*tickTime/memorySeconds)
		s.blocks = append(s.blocks, b)
	}
}

// couplings are a Fit's veer, slip and skid.
type couplings [3]float64

// explain returns the part of a tick's motion on an axis that comes of its motion on the others.
func (c *couplings) explain(axis Axis, moved *[3]float64) float64 {
	switch axis {
	case Aside:
		return (c[1] + c[2]*moved[Along]/tickTime) * moved[Around]
	case Around:
		return c[0] * moved[Along]
	}
	return 0
}

// fitCouplings returns the most probable couplings and their variances, and takes
// what they explain off the blocks' errors.
func (s *surveyor) fitCouplings(prior couplings, now *scatter) (c, variance couplings) {
	// The normal equations: veer alone, and slip with skid.
	precision := couplings{1 / sq(usualVeer), 1 / sq(usualSlip), 1 / sq(usualSkid)}
	right := couplings{precision[0] * prior[0], precision[1] * prior[1], precision[2] * prior[2]}
	var cross float64
	for i := range s.blocks {
		b := &s.blocks[i]
		// An error that is far out widens its own variance, and so has little say.
		w := b.weight / (dot(&now[2], &b.causes) + b.noise[2] + sq(b.errors[2])/tails)
		precision[0] += w * b.way * b.way
		right[0] += w * b.way * b.errors[2]
		w = b.weight / (dot(&now[1], &b.causes) + b.noise[1] + sq(b.errors[1])/tails)
		precision[1], precision[2], cross = precision[1]+w*sq(b.turned), precision[2]+w*sq(b.bent), cross+w*b.turned*b.bent
		right[1], right[2] = right[1]+w*b.turned*b.errors[1], right[2]+w*b.bent*b.errors[1]
	}
	det := precision[1]*precision[2] - cross*cross
	c = couplings{right[0] / precision[0], (precision[2]*right[1] - cross*right[2]) / det, (precision[1]*right[2] - cross*right[1]) / det}
	for i := range s.blocks {
		b := &s.blocks[i]
		b.errors[2] -= c[0] * b.way
		b.errors[1] -= c[1]*b.turned + c[2]*b.bent
	}
	return c, couplings{1 / precision[0], 1 / precision[1], 1 / precision[2]}
}

// fitScatter moves now toward the most probable scatter. Each pass shares every
// block's squared error among the first n causes, in proportion to what they predict.
func (s *surveyor) fitScatter(now, prior *scatter, n int) {
	for axis := range now {
		c := &now[axis]
		for range 4 {
			var blamed, expected causes
			for i := range s.blocks {
				b := &s.blocks[i]
				variance := dot(c, &b.causes) + b.noise[axis]
				z := sq(b.errors[axis]) / variance
				z *= (tails + 1) / (tails + z)
				for j := range c[:n] {
					share := b.weight * c[j] * b.causes[j] / variance
					blamed[j], expected[j] = blamed[j]+share*z, expected[j]+share
				}
			}
			for j := range c[:n] {
				// The prior is log-normal: robots differ by orders of magnitude.
				pull := scatterPrior * math.Log(prior[axis][j]/c[j])
				c[j] *= (blamed[j] + scatterPrior + max(pull, 0)) / (expected[j] + scatterPrior + max(-pull, 0))
			}
		}
	}
}
