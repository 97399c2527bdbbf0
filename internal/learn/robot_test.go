package learn

import (
	"math"
	"math/rand/v2"
)

// robot is a simulated base, integrated in small steps of its own.
type robot struct {
	channels     []Channel // only their axes count
	response     []Response
	acceleration Values // zero is no limit
	noise        Noise
	roughness    float64 // of the rates, as a share, lasting half a second
	// other, if it is not nil, drives the robot in place of the commands.
	other *Values

	random *rand.Rand
	time   float64
	pose   [3]float64
	rates  Values
	gust   Values
	sent   Commands
	shaper Shaper
}

const (
	substep     = 0.002
	controlTime = 0.02
)

func response(gain, delay, lag float64) Response {
	return Response{Gain: gain, Delay: delay, Lag: lag, Saturation: math.Inf(1)}
}

// newRobot returns a differential base, or with three responses one like mecanum.
func newRobot(seed uint64, responses ...Response) *robot {
	channels := jackal.Channels
	if len(responses) == 3 {
		channels = mecanum.Channels
	}
	return &robot{channels: channels, response: responses, random: rand.New(rand.NewPCG(seed, 1)), roughness: 0.02}
}

func (r *robot) advance() {
	var rates, gust [3]float64
	for i, c := range r.channels {
		var u float64
		p := &r.response[i]
		if k := r.sent.index(r.time - p.Delay + 1e-9); k >= 0 {
			u = r.sent.values[k][i]
		}
		if u = math.Copysign(min(math.Abs(u), p.Saturation), u); math.Abs(u) < p.DeadBand {
			u = 0
		} else if p.Friction {
			u -= math.Copysign(p.DeadBand, u)
		}
		if r.other != nil {
			u = r.other[i]
		}
		change := (p.Gain*u - r.rates[i]) * min(1, substep/max(p.Lag, 1e-9))
		if limit := r.acceleration[i] * substep; limit > 0 {
			change = min(max(change, -limit), limit)
		}
		r.rates[i] += change
		r.gust[i] += -r.gust[i]*substep/0.5 + r.roughness*math.Sqrt(2*substep/0.5)*r.random.NormFloat64()
		rates[c.Axis], gust[c.Axis] = r.rates[i], r.gust[i]
	}
	v, s, w := rates[Along]*(1+gust[Along]), rates[Aside]*(1+gust[Aside]), rates[Around]*(1+gust[Around])+rates[Along]*gust[Around]
	sin, cos := math.Sincos(r.pose[2])
	r.pose[0] += substep*v*cos - substep*s*sin
	r.pose[1] += substep*v*sin + substep*s*cos
	r.pose[2] += substep * w
	r.time += substep
}

// drive runs the robot for some seconds under planned commands, and tells the learner.
func (r *robot) drive(l *Learner, seconds float64, plan func(t float64) Values) {
	for range int(seconds/controlTime + 0.5) {
		measured := r.pose
		for i, deviation := range [3]float64{r.noise.Position, r.noise.Position, r.noise.Heading} {
			measured[i] += deviation * r.random.NormFloat64()
		}
		measured[2] = math.Remainder(measured[2], 2*math.Pi)
		l.Pose(r.time, measured)
		u := plan(r.time)
		r.shaper.Shape(l.Fit(), u[:], controlTime)
		l.Command(r.time, u[:len(r.channels)])
		r.sent.Add(r.time, u[:])
		for range int(controlTime / substep) {
			r.advance()
		}
	}
}

func steady(command ...float64) func(float64) Values {
	var u Values
	copy(u[:], command)
	return func(float64) Values { return u }
}

// wander returns commands within the limits that change every second or so.
func wander(seed uint64, s Settings) func(float64) Values {
	random := rand.New(rand.NewPCG(seed, 2))
	var u Values
	until := math.Inf(-1)
	return func(t float64) Values {
		if t >= until {
			until = t + 0.5 + 1.5*random.Float64()
			for i, c := range s.Channels {
				if c.Axis == Along {
					u[i] = c.Max * random.Float64()
				} else {
					u[i] = c.Max * (2*random.Float64() - 1) * random.Float64()
				}
			}
		}
		return u
	}
}

var (
	burger  = Settings{Dt: 0.2, Horizon: 20, Channels: Differential([]float64{-0.22, -2.84}, []float64{0.22, 2.84})}
	jackal  = Settings{Dt: 0.1, Horizon: 20, Channels: Differential([]float64{-2, -4}, []float64{2, 4})}
	mecanum = Settings{Dt: 0.1, Horizon: 20, Channels: []Channel{
		{"forward", "m/s", Along, -1, 1, 0}, {"leftward", "m/s", Aside, -0.8, 0.8, 0}, {"turn", "rad/s", Around, -2, 2, 0},
	}}
)
