package ground

import (
	"math"

	"github.com/nrto-go/nrto/internal/core/dodge"
	"github.com/nrto-go/nrto/internal/core/mpc"
	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/learn"
)

const (
	// leastHead steps leave the optimiser room for a turn and its reverse, however long dt is.
	leastHead = 5
	// The tail lasts tailLags of the robot's lag, in mostTail steps at most. What is then
	// left of its way is a margin at the last step.
	tailLags = 1.5
	mostTail = 6
	// An error is closed with a time constant of leastSettle to mostSettle seconds. The least
	// is a few times the errors that a learnt delay and lag may have.
	leastSettle, mostSettle = 0.3, 2.0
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
		Follows: s.Mode == settings.Once || s.Wheeled.Guide == settings.Follower,
	}
	cruise, pace := s.Planner.Cruise, 1.0
	if d.Follows {
		cruise, pace = 1, min(cruise, followShare)
	}
	for i, c := range p.channels {
		r := &f.Response[i]
		rate := mpc.Rate{State: f.Rate(i), Last: f.Last(i), Gain: r.Gain, Arm: 1}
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
	d.Head, d.Tail = p.horizon(d.Settle)
	d.Shortest, d.Least = d.Head, s.Obstacles.Padding+d.PoseError+mpc.SmoothWay+p.restingWidth(d.Head+d.Tail+p.lead)

	// An error costs the time to make it up.
	way := d.Settle * d.Speed
	d.Tracking = []float64{trackWeight / (way * d.Speed), trackWeight / (way * d.Speed), trackWeight / (mpc.TurnKnee * d.Turn), trackWeight * d.Settle / (d.Speed * d.Speed)}
	speed, turning := &f.Response[0], &f.Response[turn]
	d.Dodging = dodge.Robot{
		Fastest: speed.Gain * d.High[0], Slowest: speed.Gain * d.Low[0], Lag: [2]float64{speed.Lag, turning.Lag}, Traction: p.Traction,
		Acceleration: [2]float64{speed.Gain * p.acceleration(0), turning.Gain * p.acceleration(turn)},
	}
	return d
}

// horizon returns the steps of a plan's head and of its tail. The head is longer by the time to brake from the present command.
func (p *plant) horizon(settle float64) (head, tail int) {
	s := &p.Settings
	var lasting, braking float64
	for i, r := range p.fit.Response {
		lasting = max(lasting, r.Delay-p.fit.Delay+tailLags*r.Lag)
		if a := p.acceleration(i); a > 0 {
			braking = max(braking, math.Abs(p.previous[i])/a-s.Dt)
		}
	}
	tail = min(max(1, int(math.Round(lasting/s.Dt))), mostTail)
	head = max(leastHead, int(math.Ceil((mpc.LookTime+braking+settle-leastSettle)/s.Dt-1e-9))) + max(0, p.lead-1)
	return max(2, min(head, s.Horizon-tail)), tail
}

// restingWidth returns about the half-width of the tube of a robot that stands for a window of steps.
func (p *plant) restingWidth(window int) float64 {
	var rest, scale [learn.MostStates]float64
	p.fit.Spread(scale[:], 0, rest[:], rest[:p.NU])
	return math.Sqrt(p.fit.Tau(window)*float64(window)) * math.Hypot(max(scale[learn.X], scale[learn.Y]), p.Arm()*scale[learn.Heading])
}
