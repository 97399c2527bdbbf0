package ground

import (
	"cmp"
	"math"

	"github.com/nrto-go/nrto/internal/core/dodge"
	"github.com/nrto-go/nrto/internal/core/mpc"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/learn"
)

const (
	// The tail lasts tailLags of the robot's lag, in mostTail steps at most. What is then
	// left of its way is added to the last step.
	tailLags = 1.5
	mostTail = 6
	// An error is closed with a time constant of leastSettle to mostSettle seconds. The least
	// is a few times the errors that a learnt delay and lag may have.
	leastSettle, mostSettle = 0.3, 2.0
	// A command may rise probeKnown times as fast as a limit that has shown itself, so that a wrong one is found out.
	probeKnown = 1.25
	// The berth is stopShare of the tube of a stop, plus that of a stop at once. Under crawlShare of a limit the sum falls to one tube.
	stopShare, crawlShare = 0.6, 0.2
	// creepSpeed, in m/s, bounds a robot that backs away.
	creepSpeed = 0.1
	// followShare of the top speed bounds a pursuit that is tracked. The rest is left for feedback.
	followShare = 0.9
	// Tracking outweighs the cost of the commands by about trackWeight at first, which fades over trackTime, in seconds.
	trackWeight, trackTime = 30, 0.4
)

func (p *plant) Drive(gait mpc.Gait) *mpc.Drive {
	s, f, turn := &p.Settings, p.fit, p.turn
	low, high := f.Range()
	d := &mpc.Drive{
		Low: low[:p.NU], High: high[:p.NU], Settle: leastSettle, PoseError: f.Margin(p.state), Fade: trackTime,
	}
	cruise, pace := s.Planner.Cruise, 1.0
	if s.Mode == settings.Once || s.Wheeled.Guide == settings.Follower {
		cruise, pace = 1, min(cruise, followShare)
	}
	for i, c := range p.channels {
		r := &f.Response[i]
		rate := mpc.Rate{State: f.Rate(i), Last: f.Last(i), Gain: r.Gain, Arm: 1, Change: p.previous[i] - p.earlier[i]}
		rate.Rise, rate.Fall = p.ramps(i)
		if i != turn {
			rate.Jerk = s.Limits.Jerk / r.Gain
		}
		if i == turn {
			d.Low[i], d.High[i] = max(d.Low[i], c.Min), min(d.High[i], c.Max)
			rate.Top, rate.Arm = r.Gain*min(d.High[i], -d.Low[i], p.TopTurn), p.Arm()
		} else {
			d.Low[i], d.High[i] = max(d.Low[i], cruise*c.Min), min(d.High[i], cruise*min(c.Max, p.TopSpeed))
			rate.Top = r.Gain * d.High[i] * pace
		}
		if gait == mpc.Reverse && i == 0 && d.Low[i] < 0 {
			rate.Top = -r.Gain * d.Low[i] * pace
		}
		if gait == mpc.Creep {
			most := mpc.CreepShare * d.High[i]
			rate.Top *= mpc.CreepShare
			if i != turn {
				most = min(most, creepSpeed/r.Gain)
				rate.Top = r.Gain * most
			}
			d.Low[i], d.High[i] = max(d.Low[i], -most), most
		}
		// What is slow to answer is known only roughly, and may be a limit on acceleration. To
		// ask for more than its own pace would make the loop swing.
		d.Settle, d.Rates = max(d.Settle, min(2*r.Lag+0.75*r.Delay, mostSettle)), append(d.Rates, rate)
	}
	d.Speed, d.Turn = d.Rates[0].Top, d.Rates[turn].Top
	d.Tail = p.tail()
	d.Least = s.Obstacles.Padding + d.PoseError + mpc.SmoothWay + p.restingWidth(1+d.Tail+p.lead)
	for i := range d.Rates {
		r := &d.Rates[i]
		r.Price = p.price(d, i)
		for k, share := range mpc.WidthShares {
			r.Berth[k] = p.berth(i, r, share, d.Tail)
		}
	}

	// An error costs the time to make it up.
	way := d.Settle * d.Speed
	d.Tracking = []float64{trackWeight / (way * d.Speed), trackWeight / (way * d.Speed), trackWeight / (mpc.TurnKnee * d.Turn), trackWeight * d.Settle / (d.Speed * d.Speed)}
	speed, turning := &f.Response[0], &f.Response[turn]
	d.Dodging = dodge.Robot{
		Fastest: speed.Gain * d.High[0], Slowest: speed.Gain * d.Low[0], Lag: [2]float64{speed.Lag, turning.Lag}, Traction: p.Traction,
		Acceleration: [2]float64{speed.Gain * d.Rates[0].Fall, turning.Gain * d.Rates[turn].Fall},
	}
	return d
}

// ramps returns by how much the size of a command may rise and fall in a second. It falls by what the robot is known, or
// declared, to manage. Within what is declared it rises faster, or no more would ever be known.
func (p *plant) ramps(i int) (rise, fall float64) {
	r, c := &p.fit.Response[i], &p.channels[i]
	most := 2 * (c.Max - c.Min) / p.Settings.Dt
	most = min(most, cmp.Or(c.Acceleration, most))
	fall = min(cmp.Or(r.Braking, most), most)
	if r.Acceleration > 0 && r.Acceleration < cmp.Or(c.Acceleration, math.Inf(1)) {
		return min(probeKnown*r.Acceleration, most), fall
	}
	return min(learn.Probe*fall, most), fall
}

// berth returns the squares of what to keep clear at a share of one command's limit, along, aside and in heading. Feedback narrows
// the tube of a long stop. The step before it is driven all the time, and leaves its own tube once in twenty, so it gets more.
func (p *plant) berth(i int, r *mpc.Rate, share float64, tail int) (squares [3]float64) {
	command, driven := share*r.Top/r.Gain, 2*max(1, p.lead)
	whole := p.fit.StopWidths(p.state, i, command, r.Fall*p.Settings.Dt, driven, tail)
	for axis, square := range p.fit.StopWidths(p.state, i, command, command, driven, tail) {
		width := stopShare*math.Sqrt(whole[axis]) + min(1, 1-stopShare+stopShare*share/crawlShare)*math.Sqrt(min(square, whole[axis]))
		squares[axis] = width * width
	}
	return squares
}

// price returns that of the square of a command. Near its end a way e costs e²/(2·knee·top), so a price of
// T²·rate²/(2·knee·top) on the rate closes it with the time constant T.
func (p *plant) price(d *mpc.Drive, i int) float64 {
	size, settle := d.Settle*d.Speed*d.Speed, d.Rates[i].Gain*d.Settle
	if i == p.turn {
		size = mpc.TurnKnee * d.Turn / mpc.FaceWeight
	}
	return p.Settings.Planner.ControlCost / settings.UsualControlCost * settle * settle / (2 * size)
}

// tail returns the steps for which a plan coasts.
func (p *plant) tail() int {
	var lasting float64
	for _, r := range p.fit.Response {
		lasting = max(lasting, r.Delay-p.fit.Delay+tailLags*r.Lag)
	}
	return min(max(1, int(math.Round(lasting/p.Settings.Dt))), mostTail)
}

// restingWidth returns about the half-width of the tube of a robot that stands for a window of steps.
func (p *plant) restingWidth(window int) float64 {
	var rest, scale [learn.MostStates]float64
	p.fit.Spread(scale[:], 0, rest[:], rest[:p.NU])
	return math.Sqrt(p.fit.Tau(window)*float64(window)) * math.Hypot(max(scale[learn.X], scale[learn.Y]), p.Arm()*scale[learn.Heading])
}
