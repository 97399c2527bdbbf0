package guide

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// swerve is a follower's way round movers: until a time, in seconds from the plan's start, it heads
// off its route by an angle, or waits. The zero value follows the route.
type swerve struct {
	angle, until float64
	waits        bool
}

const (
	// Swerves are compared over swerveTime seconds, in which a walker comes from beyond a plan's reach.
	swerveTime = 3.0
	// intrusionCost, in seconds of delay, is for a second spent a metre deep in a mover's ellipsoid, and goes by the depth's square.
	// A touch then outweighs any swerve's delay. It fades over mendTime, since later plans can mend what comes late.
	intrusionCost = 100.0
	mendTime      = 1.5
)

// swerves go to both sides, from a slight turn to a retreat.
var swerves = func() (all []swerve) {
	for _, until := range []float64{1, 2, swerveTime} {
		all = append(all, swerve{until: until, waits: true})
		for _, angle := range []float64{0.3, 0.7, 1.2, 1.8, 2.6} {
			all = append(all, swerve{angle: angle, until: until}, swerve{angle: -angle, until: until})
		}
	}
	return all
}()

// chooseSwerve sets the one that costs least. The optimiser cannot change sides, so the follower tries both.
func (s *Scene) chooseSwerve() {
	if len(s.hazards.Movers) == 0 {
		return
	}
	best, least, balls := swerve{}, math.Inf(1), s.outlook()
	for i, w := range append([]swerve{{}}, swerves...) {
		s.swerve = w
		delay, risk := s.price(balls)
		if i == 0 && risk == 0 {
			return
		}
		if delay+risk < least {
			best, least = w, delay+risk
		}
	}
	s.swerve = best
}

// outlook returns, for each step of a swerve, the balls that the robot could meet and should keep its centre out of.
// What lies beyond this plan's end is for a later one, whose tube and ellipsoids are no wider than this one's last.
func (s *Scene) outlook() [][]geom.Obstacle {
	b, dt := s.body, s.body.Settings.Dt
	balls := make([][]geom.Obstacle, 1+max(s.Longest, int(swerveTime/dt)))
	for t := 1; t < len(balls); t++ {
		last := min(t, s.Longest)
		for _, o := range s.hazards.Movers {
			ball := s.hazards.ball(o, float64(last)*dt)
			ball.Center, ball.Radius = r3.Add(ball.Center, r3.Scale(float64(t-last)*dt, o.Motion.Velocity)), ball.Radius+s.Spread[last]
			if ball.Clearance(b.Position(s.Start)) < b.TopSpeed*dt*float64(t) {
				balls[t] = append(balls[t], ball)
			}
		}
	}
	return balls
}

// price returns, in seconds, the time that the follower's swerve leaves to the goal, and its risk.
func (s *Scene) price(balls [][]geom.Obstacle) (left, risk float64) {
	b, dt, steps := s.body, s.body.Settings.Dt, len(balls)-1
	along := s.follow(steps)
	for t, x := range s.Reference {
		for _, ball := range balls[t] {
			if depth := -ball.Clearance(b.Position(x)); depth > 0 {
				risk += intrusionCost * dt * depth * depth * math.Exp(-float64(t)*dt/mendTime)
			}
		}
	}
	end := b.Position(s.Reference[steps])
	return math.Hypot(s.Path.Length()-along, geom.Distance(end, s.Path.At(along))) / s.Speed, risk
}
