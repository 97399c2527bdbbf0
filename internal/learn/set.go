package learn

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mat"

	"github.com/nrto-go/nrto/estimator"
)

// The causes of disturbance. Each is a function of what the model does in a step.
const (
	always       = iota // 1
	moving              // 0 at rest, and near 1 above a tenth of the limits
	speed               // v²
	turning             // ω²
	bending             // (v² + s²)ω²
	straining           // 1 at the top speed, and next to 0 under 0.85 of it: motors at their limit fall out of step
	speedChange         // v̇², scaled so that its integral over a change Δv is about Δv²
	turnChange          // the same for ω
	strafing            // s²
	strafeChange        // the same as speedChange for s
	causeCount
	// differentialCauses is the number of those that a base without a sideways channel has.
	differentialCauses = strafing
)

// rateCause and changeCause are those of the rate on each axis.
var (
	rateCause   = [3]int{speed, strafing, turning}
	changeCause = [3]int{speedChange, strafeChange, turnChange}
)

// causes has a number for each cause of disturbance.
type causes = [causeCount]float64

// scatter gives the variance that a second adds along, sideways and in heading,
// as a non-negative mix of the causes.
type scatter [3]causes

func dot(a, b *causes) (sum float64) {
	for j := range a {
		sum += a[j] * b[j]
	}
	return sum
}

// crawl is the share of the limits at which a robot counts as half moving.
const crawl = 0.05

// causesOf returns the causes at the mean rates and each channel's acceleration, under a planned speed.
func (f *Fit) causesOf(mean *twist, acceleration *Values, asked float64) (c causes) {
	var pace float64
	for i := range f.Channels {
		axis, a := f.Channels[i].Axis, acceleration[i]
		pace += sq(mean[axis] / (crawl * f.top(i)))
		c[rateCause[axis]], c[changeCause[axis]] = sq(mean[axis]), a*a*f.changeTime(i)
	}
	c[always], c[moving] = 1, pace/(1+pace)
	c[bending] = sq(mean[Along]*mean[Around]) + sq(mean[Aside]*mean[Around])
	c[straining], _ = f.strain(asked)
	return c
}

// top is the limit of command i, forwards or to the left, by which its sizes are judged.
func (f *Fit) top(i int) float64 { return f.Channels[i].Max }

// strain returns the cause straining at a planned speed, and its derivative.
func (f *Fit) strain(asked float64) (value, slope float64) {
	r, c := &f.Response[f.on[Along]], &f.Channels[f.on[Along]]
	share := asked / max(r.Effective(c.Max), -r.Effective(c.Min), c.Max/100)
	if math.Abs(share) < 0.3 {
		return 0, 0
	}
	power := sq(sq(sq(sq(sq(min(math.Abs(share), 10))))))
	return 2 * power / (1 + power), 64 * power / (sq(1+power) * asked)
}

// changeTime is about how long a step in command i takes to act.
func (f *Fit) changeTime(i int) float64 { return f.Dt + 2*f.Response[i].Lag }

// motion writes the mean rates of the step from x under u, and each channel's acceleration.
func (f *Fit) motion(mean *twist, acceleration *Values, x, u []float64) {
	var end Values
	f.rates(mean, &end, &f.lags, x, u)
	for i := range f.Channels {
		acceleration[i] = (end[i] - x[f.Rate(i)]) / f.Dt
	}
}

// variance returns that of the step from x under u: along, sideways and in heading.
func (f *Fit) variance(x, u []float64) (v [3]float64) {
	var mean twist
	var acceleration Values
	f.motion(&mean, &acceleration, x, u)
	c := f.causesOf(&mean, &acceleration, u[f.on[Along]])
	for axis := range v {
		v[axis] = f.Dt * dot(&f.scatter[axis], &c)
	}
	return v
}

// Unit returns the planner's Disturbance.Step, which [Fit.Spread] scales. Only the pose is disturbed.
func (f *Fit) Unit() mat.Symmetric {
	nx, _ := f.Dims()
	diagonal := [MostStates]float64{X: 1, Y: 1, Heading: 1}
	return mat.NewDiagDense(nx, diagonal[:nx])
}

// Spread implements stagewise.Spreader: it writes the standard deviations of the
// step from x under u, in the robot's axes.
func (f *Fit) Spread(scale []float64, _ int, x, u []float64) {
	for axis, v := range f.variance(x, u) {
		scale[axis] = math.Sqrt(v)
	}
	for i := range f.Channels {
		scale[f.Rate(i)], scale[f.Last(i)] = 1, 1
	}
}

// LinearizeSpread implements stagewise.Spreader.
func (f *Fit) LinearizeSpread(dx, du []float64, _ int, x, u []float64) {
	var mean twist
	var acceleration Values
	f.motion(&mean, &acceleration, x, u)
	nx, nu := f.Dims()
	forward := f.on[Along]
	c := f.causesOf(&mean, &acceleration, u[forward])
	v, side, w, still := mean[Along], mean[Aside], mean[Around], sq(1-c[moving])
	_, strainSlope := f.strain(u[forward])
	for row := range f.scatter {
		s := &f.scatter[row]
		// Half the variance's derivatives, over the standard deviation.
		factor := f.Dt / math.Sqrt(f.Dt*dot(s, &c))
		bend := twist{s[bending] * w * w, s[bending] * w * w, s[bending]*v*v + s[bending]*side*side}
		for i := range f.Channels {
			l, axis := &f.lags[i], f.Channels[i].Axis
			m := factor * (mean[axis] * (s[moving]*still/sq(crawl*f.top(i)) + s[rateCause[axis]] + bend[axis]))
			e := factor * s[changeCause[axis]] * acceleration[i] * f.changeTime(i) / f.Dt
			dx[row*nx+f.Rate(i)] = m*l.mean[0] + e*(l.end[0]-1)
			dx[row*nx+f.Last(i)] = m*l.mean[1] + e*l.end[1]
			du[row*nu+i] = m*l.mean[2] + e*l.end[2]
		}
		du[row*nu+forward] += factor * s[straining] * strainSlope / 2
	}
}

// Tau returns τ for a plan of n steps that starts from a [State] predicted across the delay.
func (f *Fit) Tau(n int) float64 { return f.tau(float64(n) + f.Delay/f.Dt) }

// tau returns τ for a window of n steps: between rungs by interpolation, and
// beyond the last in proportion, as a steady error requires.
func (f *Fit) tau(n float64) float64 { return f.scale * f.scale * f.unscaledTau(n) }

func (f *Fit) unscaledTau(n float64) float64 {
	i := sort.Search(len(f.rungs), func(i int) bool { return float64(f.rungs[i]) >= n })
	switch i {
	case 0:
		return f.taus[0]
	case len(f.rungs):
		return f.taus[i-1] * n / float64(f.rungs[i-1])
	}
	share := (n - float64(f.rungs[i-1])) / float64(f.rungs[i]-f.rungs[i-1])
	return f.taus[i-1] + share*(f.taus[i]-f.taus[i-1])
}

// Scaled returns f with every axis of its set multiplied by a factor.
func (f *Fit) Scaled(factor float64) *Fit {
	if factor == 1 {
		return f
	}
	scaled := *f
	scaled.scale *= factor
	return &scaled
}

// sigmas is how many standard deviations of a white error the tube allows for. A
// normal error in the plane exceeds it in one of a hundred windows of 20 steps.
const sigmas = 3.9

// Unseen returns the variances, in the robot's axes, of what s cannot know, for a plan of n steps from it:
// what may have happened since the last pose, and the error of the filtered heading.
func (f *Fit) Unseen(s State, n int) [3]float64 {
	unseen := s.drifted
	if tau := f.unscaledTau(float64(n) + f.Delay/f.Dt); tau > 0 {
		unseen[Heading] += sigmas * sigmas * s.unsure[2] / tau
	}
	return unseen
}

// Margin returns the constant term of the tube round a plan from s, in metres:
// how far the filtered position may be from the true one.
func (f *Fit) Margin(s State) float64 {
	return f.scale * sigmas * math.Sqrt(min(max(s.unsure[0], s.unsure[1]), sq(f.Noise.Position)))
}

// FromSet returns the Fit of a base that obeys at once after the set's delay,
// and whose every step has the set's centre and spread. The set must be for the
// step of the plans. Its covariance is widened to a diagonal one that holds it.
func FromSet(set *estimator.Set, channels []Channel) *Fit {
	ideal := Response{Gain: 1, Delay: set.Delay, Saturation: math.Inf(1)}
	f := &Fit{
		Dt: set.Dt, Channels: channels, Response: slices.Repeat([]Response{ideal}, len(channels)),
		rungs: []int{set.Horizon + int(math.Ceil(set.Delay/set.Dt))}, taus: []float64{set.Tau}, scale: 1,
	}
	for i := range 3 {
		// A matrix is below the diagonal one of its absolute row sums, in any scaling.
		variance, sum := set.Covariance.At(i, i), 0.0
		for j := range 3 {
			sum += math.Abs(set.Covariance.At(i, j)) / math.Sqrt(variance*set.Covariance.At(j, j))
		}
		f.scatter[i][always], f.drift[i] = sum*variance/set.Dt, set.Mean[i]/set.Dt
	}
	return f.finish()
}

func sq(x float64) float64 { return x * x }
