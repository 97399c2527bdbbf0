package pose

import (
	"math"
	"time"
)

const (
	// The tractions that are tried fall from bestTraction, in m/s², by tractionRatio each, to that of rubber on ice.
	bestTraction  = 10.0
	tractionRatio = 0.85
	tractionCount = 19
	// usualTraction is relied on until the wheels have shown more, or less.
	usualTraction = 2.5
	// tractionSpan is the least time over which a motion is compared, and tractionMemory the number of telling
	// comparisons over which one's weight falls by e.
	tractionSpan   = 100 * time.Millisecond
	tractionMemory = 60.0
)

// follower is a body that follows the wheels' speed within a traction, and the way by which that has put it ahead of them.
type follower struct{ speed, ahead float64 }

// follow takes dt seconds at the wheels' speed and turn rate. A bend uses up some of the traction, or most.
func (f *follower) follow(rates [2]float64, traction, dt float64) {
	bend := f.speed * rates[1]
	most := dt * math.Sqrt(max(traction*traction-bend*bend, traction*traction/9))
	f.speed += min(max(rates[0]-f.speed, -most), most)
	f.ahead += dt * (f.speed - rates[0])
}

// slides holds a follower for each traction. The first has no limit.
type slides [1 + tractionCount]follower

func tractionOf(k int) float64 { return bestTraction * math.Pow(tractionRatio, float64(k-1)) }

// tractionMeter learns the most acceleration that the floor gives. The way that the sensors show is set
// against that of a body which follows the wheels under each traction.
type tractionMeter struct {
	// traction is in m/s², and 0 while the wheels have not been seen to slide.
	traction float64
	bank     bank
	// past holds the followers at the odometry's latest poses, the newest last.
	past  []slides
	times []time.Duration
	// The span under way began with these poses and followers, unless open is false.
	body, wheels stamped
	began        slides
	open         bool
}

// odometry takes the wheels' speed and turn rate over the dt seconds up to t.
func (m *tractionMeter) odometry(t time.Duration, rates [2]float64, dt float64) {
	var now slides
	if n := len(m.past); n > 0 {
		now = m.past[n-1]
	} else {
		for k := range now {
			now[k].speed = rates[0]
		}
	}
	for k, traction := 1, bestTraction; k < len(now); k, traction = k+1, traction*tractionRatio {
		now[k].follow(rates, traction, dt)
	}
	for len(m.times) > 0 && m.times[0] < t-time.Second {
		m.past, m.times = m.past[1:], m.times[1:]
	}
	if n := len(m.times) - 1; n >= 0 && m.times[n] == t {
		m.past, m.times = m.past[:n], m.times[:n]
	}
	m.past, m.times = append(m.past, now), append(m.times, t)
}

// add takes the registered pose and the odometry's, at one time. noise is that of the odometry's position.
func (m *tractionMeter) add(body, wheels stamped, pinned bool, noise float64) {
	span := body.time - m.body.time
	if m.open = m.open && pinned && span < 5*tractionSpan; !pinned || m.open && span < tractionSpan || len(m.past) == 0 {
		return
	}
	// The speed that the followers were given is a mean, and so late by half of its span.
	i := len(m.times) - 1
	for i > 0 && m.times[i-1] >= body.time+rateSpan/2 {
		i--
	}
	if now := &m.past[i]; m.open {
		rolled := travel(m.wheels.Pose, wheels.Pose)
		told := make([]float64, len(now))
		for k := range told {
			told[k] = rolled[0] + now[k].ahead - m.began[k].ahead
		}
		// A skid-steer walks as it turns, as a rule by far less than it can.
		m.bank.compare(told, travel(m.body.Pose, body.Pose)[0], 2*noise+walk/6*math.Abs(rolled[1]), tractionMemory)
		if best, clear := choose(len(told), 0, &m.bank); best == 0 {
			m.traction = 0
		} else if clear || m.traction > 0 {
			m.traction = tractionOf(best)
		}
	}
	m.body, m.wheels, m.began, m.open = body, wheels, m.past[i], true
}

// proven returns the least traction that the motion so far does not rule out, or usualTraction if that is more.
func (m *tractionMeter) proven() float64 {
	best, _ := choose(1+tractionCount, 0, &m.bank)
	k := tractionCount
	for k > 1 && m.bank.cost(k) > m.bank.cost(best)+evidence/2 {
		k--
	}
	return max(tractionOf(k), usualTraction)
}
