package learn

import "math"

// tube is a plan without feedback, followed step by step: its centre, and the
// covariance of its pose, which τ scales to its shape.
type tube struct {
	fit  *Fit
	time float64
	x    [MostStates]float64
	// The covariance's entries, by the axes that they join; h is the heading.
	xx, xy, yy, xh, yh, hh float64
	// constant is the variance of the start's position, along and sideways, which does not grow.
	constant [2]float64
}

// newTube begins the tube of a window of n steps at s.
func newTube(f *Fit, s State, n int) tube {
	k := tube{fit: f, time: s.Time, x: s.X, constant: [2]float64{s.unsure[0], s.unsure[1]}}
	k.disturb(f.Unseen(s, n), s.X[Heading])
	return k
}

// disturb adds variances along and across a heading, and in the heading.
func (k *tube) disturb(v [3]float64, heading float64) {
	sin, cos := math.Sincos(heading)
	k.xx += v[0]*cos*cos + v[1]*sin*sin
	k.xy += (v[0] - v[1]) * sin * cos
	k.yy += v[0]*sin*sin + v[1]*cos*cos
	k.hh += v[2]
}

// step moves on by one step under the commands sent, and reports whether they tell the robot to move.
func (k *tube) step(sent *Commands) bool {
	f := k.fit
	k.time += f.Dt
	u, told := sent.planned(f, k.time), false
	for i, c := range f.Channels {
		told = told || math.Abs(u[i]) > telling*c.Max*(twist{1, 1, 0.5})[c.Axis]
		u[i] = f.Followed(i, k.x[:], u[i])
	}
	k.advance(u)
	return told
}

// advance moves on by one step under a planned command.
func (k *tube) advance(u Values) {
	f, from := k.fit, k.x
	f.Step(k.x[:], from[:], u[:], f.Dt)
	// An error of heading swings the step's chord.
	a, b := from[Y]-k.x[Y], k.x[X]-from[X]
	k.xx += 2*a*k.xh + a*a*k.hh
	k.xy += a*k.yh + b*k.xh + a*b*k.hh
	k.yy += 2*b*k.yh + b*b*k.hh
	k.xh, k.yh = k.xh+a*k.hh, k.yh+b*k.hh
	k.disturb(f.variance(from[:], u[:]), from[Heading])
}

// longestStop is the most steps of a stop that are followed.
const longestStop = 400

// StopWidths returns the squared half-widths of the tube, without feedback, at the end of a stop: along, aside and in heading. The robot
// has kept to one planned command for the delay and some steps since it was as sure of its pose as at s. That command then falls
// by so much in each step, and the robot coasts for a tail.
func (f *Fit) StopWidths(s State, channel int, command, fall float64, steps, tail int) [3]float64 {
	var u Values
	s.X, s.drifted, u[channel] = [MostStates]float64{}, [3]float64{}, command
	s.X[f.Rate(channel)], s.X[f.Last(channel)] = f.Response[channel].Gain*command, command
	window := steps + int(min(math.Ceil(command/fall), longestStop)) - 1 + tail
	k := newTube(f, s, window)
	for t := -int(math.Round(f.Delay / f.Dt)); t < window; t++ {
		if t >= steps {
			u[channel] = max(0, u[channel]-fall)
		}
		k.advance(u)
	}
	tau := f.Tau(window)
	return [3]float64{tau * k.xx, tau * k.yy, tau * k.hh}
}

// leastNoise, in metres or radians, and leastStamp, in seconds, allow for the rare jolts
// of a pose that is otherwise smooth, as when odometry drops an update.
const (
	leastNoise = 0.0015
	leastStamp = 0.025
)

// noise returns the constant term of the tube of the measured pose: xx, xy, yy and hh.
func (k *tube) noise() [4]float64 {
	rates := k.fit.twistOf(k.x[:])
	v := k.fit.Noise.variance(rates)
	along := v[Along] + k.constant[Along] + sq(leastNoise) + sq(leastStamp*rates[Along])
	side := v[Aside] + k.constant[Aside] + sq(leastNoise) + sq(leastStamp*rates[Aside])
	sin, cos := math.Sincos(k.x[Heading])
	z := sigmas * sigmas
	return [4]float64{z * (along*cos*cos + side*sin*sin), z * (along - side) * sin * cos, z * (along*sin*sin + side*cos*cos),
		z * (v[Around] + sq(leastNoise) + sq(leastStamp*rates[Around]))}
}

// score returns about the least τ for which the tube holds a measured pose: its
// position in the ellipse τE + N, and its heading in the like interval. The score
// is over tau, that of the tube, exactly if the pose is outside. It then says by how
// much the whole tube was too narrow, since E can be next to nothing beside N.
func (k *tube) score(pose [3]float64, tau float64) float64 {
	ex, ey, eh, n := pose[0]-k.x[X], pose[1]-k.x[Y], pose[2]-k.x[Heading], k.noise()
	xx, xy, yy := tau*k.xx+n[0], tau*k.xy+n[1], tau*k.yy+n[2]
	if out := max((yy*ex*ex-2*xy*ex*ey+xx*ey*ey)/(xx*yy-xy*xy), eh*eh/(tau*k.hh+n[3])); out > 1 {
		return tau * out
	}
	// eᵀ(τE + N)⁻¹e = 1 is det(τE + N − eeᵀ) = 0, a quadratic in τ.
	mxx, mxy, myy := n[0]-ex*ex, n[1]-ex*ey, n[2]-ey*ey
	a, b, c := k.xx*k.yy-k.xy*k.xy, k.xx*myy+k.yy*mxx-2*k.xy*mxy, mxx*myy-mxy*mxy
	position := (math.Sqrt(max(0, b*b-4*a*c)) - b) / (2 * a)
	return min(max(0, position, (eh*eh-n[3])/k.hh), tau)
}

// telling returns how much a window says of τ, up to 1. At a crawl that is little, since the pose's noise hides the tube.
func (k *tube) telling(tau float64) float64 {
	n, own := k.noise(), tau*(k.xx+k.yy)
	return min(1, own/(n[0]+n[2]))
}

// Forecast is where a robot's measured position will be under given commands: at
// Times[k], in the ellipse (p − Centres[k])ᵀ Shapes[k]⁻¹ (p − Centres[k]) ≤ 1.
type Forecast struct {
	Times   []float64
	Centres [][2]float64
	Shapes  [][2][2]float64
}

// Forecast returns the tube of the n steps from s, without feedback, under the commands sent.
func (f *Fit) Forecast(s State, sent *Commands, n int) Forecast {
	out := Forecast{make([]float64, n), make([][2]float64, n), make([][2][2]float64, n)}
	k, tau, wider := newTube(f, s, n), f.tau(float64(n)), f.scale*f.scale
	for i := range n {
		k.step(sent)
		c := k.noise()
		xy := tau*k.xy + wider*c[1]
		out.Times[i], out.Centres[i] = k.time, [2]float64{k.x[X], k.x[Y]}
		out.Shapes[i] = [2][2]float64{{tau*k.xx + wider*c[0], xy}, {xy, tau*k.yy + wider*c[2]}}
	}
	return out
}

// Reach returns the forecast of the n steps after a time, for a robot that has not been
// seen since s. Nothing then shows whether it obeys, so it may be wherever its top
// speed can have taken it.
func (f *Fit) Reach(s State, from float64, n int) Forecast {
	out := Forecast{make([]float64, n), make([][2]float64, n), make([][2][2]float64, n)}
	var fastest float64
	for i, c := range f.Channels {
		if c.Axis != Around {
			fastest = math.Hypot(fastest, max(c.Max, -c.Min)*max(1, f.Response[i].Gain))
		}
	}
	for i := range n {
		out.Times[i], out.Centres[i] = from+float64(i+1)*f.Dt, [2]float64{s.X[X], s.X[Y]}
		radius := fastest*(out.Times[i]-s.Time) + sigmas*f.Noise.Position
		out.Shapes[i] = [2][2]float64{{radius * radius, 0}, {0, radius * radius}}
	}
	return out
}
