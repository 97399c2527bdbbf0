package learn

import "math"

// The state begins with the pose. Then come the rate of each channel, at [Fit.Rate],
// and its command of the step before, at [Fit.Last].
const (
	X = iota
	Y
	Heading
)

// Fit is what is known of a wheeled robot at one moment: a model for the
// planner, and the set of the disturbances that the model leaves. It never
// changes, so any goroutine may use it.
//
// Each command goes through its [Response]. With v, s and ω the mean rates along,
// aside and around that result over a step, the robot turns at Ω = ω + Veer·v, and
// moves along an arc at v forwards and s + (Slip + Skid·v)·Ω to its left.
type Fit struct {
	Dt float64
	// Delay is the shortest of the responses' delays. It is outside the model:
	// a command sent at t belongs to the step that begins at t + Delay.
	Delay    float64
	Channels []Channel
	Response []Response // by channel
	// Veer (rad/m) comes from unequal wheels, Slip (m/rad) from a centre of rotation
	// that is ahead of or behind the pose's origin, and Skid (s) from sliding in a bend.
	Veer, Slip, Skid float64
	Noise            Noise

	// drift is a constant velocity along, sideways and in heading: a fixed set's centre.
	drift   twist
	on      [3]int                // the channel of each axis
	lags    [MostChannels]lagStep // for Dt
	scatter scatter
	// taus[i] is τ for a window of rungs[i] steps.
	rungs []int
	taus  []float64
	scale float64
}

// Rate returns the state's index of the rate at which the robot moves on channel i's axis.
func (*Fit) Rate(i int) int { return 3 + i }

// Last returns the state's index of channel i's command in the step before.
func (f *Fit) Last(i int) int { return 3 + len(f.Channels) + i }

// On returns the channel of an axis, or −1 if it has none.
func (f *Fit) On(a Axis) int { return f.on[a] }

// twistOf returns the rates in the state x.
func (f *Fit) twistOf(x []float64) (rates twist) {
	for i := range f.Channels {
		rates[f.Channels[i].Axis] = x[f.Rate(i)]
	}
	return rates
}

// lagStep is the exact step of one response. Each array multiplies the rate at
// the start, the last command and the present one.
type lagStep struct{ end, mean [3]float64 }

// newLagStep returns the step of length dt in which the last command is still
// in force for the time late.
func newLagStep(r *Response, late, dt float64) lagStep {
	late = min(late, dt)
	whole, wholeArea := decay(dt, r.Lag)
	rest, restArea := decay(dt-late, r.Lag)
	now := dt - late - restArea
	return lagStep{
		end:  [3]float64{whole, r.Gain * (rest - whole), r.Gain * (1 - rest)},
		mean: [3]float64{wholeArea / dt, r.Gain * (dt - wholeArea - now) / dt, r.Gain * now / dt},
	}
}

// decay returns exp(−t/lag) and its integral from 0 to t.
func decay(t, lag float64) (left, area float64) {
	if t <= 0 {
		return 1, 0
	}
	if lag <= 0 {
		return 0, 0
	}
	left = math.Exp(-t / lag)
	return left, lag * (1 - left)
}

// finish derives what follows from the responses. It makes their delays differ
// by a step at most, which is all that the state remembers; the rest becomes lag.
func (f *Fit) finish() *Fit {
	f.on, f.Delay = [3]int{-1, -1, -1}, math.Inf(1)
	for i, c := range f.Channels {
		f.on[c.Axis], f.Delay = i, min(f.Delay, f.Response[i].Delay)
	}
	for i := range f.Response {
		r := &f.Response[i]
		if over := r.Delay - f.Delay - f.Dt; over > 0 {
			r.Delay, r.Lag = r.Delay-over, r.Lag+over
		}
		f.lags[i] = newLagStep(r, r.Delay-f.Delay, f.Dt)
	}
	return f
}

func (f *Fit) lagsFor(dt float64) *[MostChannels]lagStep {
	if dt == f.Dt {
		return &f.lags
	}
	var lags [MostChannels]lagStep
	for i := range f.Response {
		lags[i] = newLagStep(&f.Response[i], f.Response[i].Delay-f.Delay, dt)
	}
	return &lags
}

// rates writes the mean rates of a step, and the final rate of each channel.
func (f *Fit) rates(mean *twist, end *Values, lags *[MostChannels]lagStep, x, u []float64) {
	for i := range f.Channels {
		l, rate, last := &lags[i], x[f.Rate(i)], x[f.Last(i)]
		mean[f.Channels[i].Axis] = l.mean[0]*rate + l.mean[1]*last + l.mean[2]*u[i]
		end[i] = l.end[0]*rate + l.end[1]*last + l.end[2]*u[i]
	}
}

// move returns the change of pose in dt seconds at the mean rates.
func (f *Fit) move(heading float64, mean *twist, dt float64) (dx, dy, turn float64) {
	v := mean[Along]
	turn = dt * (mean[Around] + f.Veer*v + f.drift[Around])
	c := chord(turn)
	along, side := dt*(v*c+f.drift[Along]), (f.Slip+f.Skid*v)*turn+dt*(mean[Aside]*c+f.drift[Aside])
	sin, cos := math.Sincos(heading + turn/2)
	return along*cos - side*sin, along*sin + side*cos, turn
}

// chord is the chord of an arc over its length, to second order in the angle.
func chord(angle float64) float64 { return 1 / (1 + angle*angle/24) }

// Dims implements model.Model.
func (f *Fit) Dims() (nx, nu int) { return 3 + 2*len(f.Channels), len(f.Channels) }

// Step implements model.Model. u is a planned command: see [Shaper].
func (f *Fit) Step(next, x, u []float64, dt float64) {
	var mean twist
	var end Values
	f.rates(&mean, &end, f.lagsFor(dt), x, u)
	dx, dy, turn := f.move(x[Heading], &mean, dt)
	next[X], next[Y], next[Heading] = x[X]+dx, x[Y]+dy, x[Heading]+turn
	for i := range f.Channels {
		next[f.Rate(i)], next[f.Last(i)] = end[i], u[i]
	}
}

// Linearize implements model.Linearizer.
func (f *Fit) Linearize(a, b, x, u []float64, dt float64) {
	var mean twist
	lags := f.lagsFor(dt)
	f.rates(&mean, new(Values), lags, x, u)
	dx, dy, turn := f.move(x[Heading], &mean, dt)
	sin, cos := math.Sincos(x[Heading] + turn/2)
	v, c := mean[Along], chord(turn)
	// The derivatives of the pose by the angle turned, and by the mean rate on each axis.
	along, side := -dt*v*c*c*turn/12, f.Slip+f.Skid*v-dt*mean[Aside]*c*c*turn/12
	byTurn := [3]float64{along*cos - side*sin - dy/2, along*sin + side*cos + dx/2, 1}
	by := [3][3]float64{
		Along: {dt*c*cos - f.Skid*turn*sin, dt*c*sin + f.Skid*turn*cos, 0},
		Aside: {-dt * c * sin, dt * c * cos, 0},
	}

	nx, nu := f.Dims()
	clear(a[:nx*nx])
	clear(b[:nx*nu])
	a[X*nx+Heading], a[Y*nx+Heading] = -dy, dx
	for row, d := range byTurn {
		a[row*nx+row] = 1
		by[Along][row] += d * dt * f.Veer
		by[Around][row] = d * dt
	}
	for i := range f.Channels {
		l, rate, last := &lags[i], f.Rate(i), f.Last(i)
		for row, d := range &by[f.Channels[i].Axis] {
			a[row*nx+rate], a[row*nx+last], b[row*nu+i] = d*l.mean[0], d*l.mean[1], d*l.mean[2]
		}
		a[rate*nx+rate], a[rate*nx+last], b[rate*nu+i] = l.end[0], l.end[1], l.end[2]
		b[last*nu+i] = 1
	}
}

var (
	onePoint = []float64{0}
	angles   = []int{Heading}
	pairs    = []int{X}
)

// Angles implements model.Angular.
func (*Fit) Angles() []int { return angles }

// Heading implements model.Headed.
func (*Fit) Heading() (angle int, xy []int) { return Heading, pairs }

// Spheres implements model.Body: the robot is a point.
func (*Fit) Spheres() (dim int, radii []float64) { return 2, onePoint }

// Locate implements model.Body.
func (*Fit) Locate(centres, x []float64) { centres[0], centres[1] = x[X], x[Y] }

// LinearizeBody implements model.BodyLinearizer.
func (f *Fit) LinearizeBody(jacobian, _ []float64) {
	nx, _ := f.Dims()
	clear(jacobian[:2*nx])
	jacobian[X], jacobian[nx+Y] = 1, 1
}

// Range returns the planned commands that are of use: the limits, cut to where
// the robot saturates.
func (f *Fit) Range() (low, high Values) {
	for i, c := range f.Channels {
		// A limit inside the dead band leaves nothing of use, but the planner needs a range.
		r := &f.Response[i]
		low[i], high[i] = min(r.Effective(c.Min), c.Min/100), max(r.Effective(c.Max), c.Max/100)
	}
	return low, high
}

// Coast returns the time after which a robot in state x that is told to stop has
// under a millimetre, and under two milliradians, left to go.
func (f *Fit) Coast(x []float64) float64 {
	var longest float64
	for i := range f.Channels {
		r, left := &f.Response[i], twist{0.001, 0.001, 0.002}[f.Channels[i].Axis]
		way := r.Lag * max(math.Abs(x[f.Rate(i)]), r.Gain*math.Abs(x[f.Last(i)]))
		longest = max(longest, r.Delay-f.Delay+r.Lag*math.Log(max(1, way/left)))
	}
	return longest
}
