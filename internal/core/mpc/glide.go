package mpc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/nrto-go/nrto/internal/core/settings"
	"github.com/nrto-go/nrto/internal/numeric/geom"
	"github.com/nrto-go/nrto/internal/numeric/ilqr"
)

const (
	// roughness is the price of a command that is not yet answered, over that of an acceleration.
	roughness = 5
	// These price an acceleration along the route and across it. A swerve is dear, since a stop that begins in one has little lean left.
	surgePrice, swervePrice = 0.4, 2
	// Pursuit aims at the point that is pursuitSettles settling times ahead.
	pursuitSettles = 1.2
	// speedPower is the exponent of the cost of speed.
	speedPower = 16
	// To pass a limit of the lean, or of the vertical speed, by all of it costs strainWeight seconds.
	strainWeight = 30
)

// gliding is the lookahead's problem for a robot in the air, on its [Glider].
type gliding struct {
	*lookahead
	air   *Air
	berth airBerth
	// a and b are the glider's derivatives, and slopes those of a bound that follows the last command.
	a, b   []float64
	slopes [][]float64
	// prices are those of an acceleration's square along each of the axes, of which the first is the route's.
	axes   [3]r3.Vec
	prices [3]float64
}

func newGliding(o *ocp) *gliding {
	d := o.drive
	g := &gliding{lookahead: &lookahead{ocp: o, start: d.Air.StateOf(o.Plant.Start())}, air: d.Air}
	g.dynamics, g.berth = g, newAirBerth(g.lookahead)
	g.axes[0] = r3.Vec{X: 1}
	if o.progress.lane != nil {
		g.axes[0] = geom.Direction(r3.Sub(o.route.At(o.progress.look), o.route.At(0)))
	}
	g.axes[1] = geom.Direction(r3.Vec{X: -g.axes[0].Y, Y: g.axes[0].X})
	g.axes[2] = r3.Cross(g.axes[0], g.axes[1])
	price := o.body.Settings.Planner.ControlCost / settings.UsualControlCost * d.Settle * d.Settle * d.Settle / (2 * d.Speed * d.Speed)
	g.prices = [3]float64{surgePrice * price, swervePrice * price, swervePrice * price}

	n := len(g.start)
	g.a, g.b, g.slopes = make([]float64, n*n), make([]float64, n*3), geom.Rows(3, n)
	rows := geom.Rows(3, n+3)
	unit, rest, next := rows[0], rows[1][:n], rows[2][:n]
	g.Step(rest, unit[:n], unit[n:])
	for column := range unit {
		unit[column] = 1
		g.Step(next, unit[:n], unit[n:])
		unit[column] = 0
		for row := range n {
			if column < n {
				g.a[row*n+column] = next[row] - rest[row]
			} else {
				g.b[row*3+column-n] = next[row] - rest[row]
			}
		}
	}
	for i, slope := range g.slopes {
		slope[n-3+i] = 1
	}
	return g
}

func (g *gliding) Dims() (nx, nu int)        { return len(g.start), 3 }
func (g *gliding) Step(next, y, c []float64) { g.air.Step(next, y, geom.Vec(c)) }

func (g *gliding) Linearize(a, b, _, _ []float64) {
	copy(a, g.a)
	copy(b, g.b)
}

// Bounds lets the limit on a command's change overrule that on the command.
func (g *gliding) Bounds(i int, y []float64) (low, high ilqr.Bound) {
	most, last, change := g.air.Lift, y[len(y)-3+i], g.air.Jerk*g.problem.Dt
	if i < 2 {
		most = min(g.air.Lean+geom.Norm(g.air.Push(r3.Vec{})), g.air.Level)
	}
	within := func(limit float64) ilqr.Bound {
		if math.Abs(limit-last) > change {
			return ilqr.Bound{Value: last + math.Copysign(change, limit-last), Slope: g.slopes[i]}
		}
		return ilqr.Bound{Value: limit}
	}
	return within(-most), within(most)
}

// Cost is in seconds, and its sum over the steps a mean.
func (g *gliding) Cost(t int, y, gradient, hessian []float64) float64 {
	sum := terms{weight: 1 / float64(g.steps), gradient: gradient, hessian: hessian, heading: g.body.Heading}
	g.objective.add(&sum, t, y)
	g.berth.add(&sum, t, y)
	command := geom.Vec(y[len(y)-3:])
	for i, axis := range g.axes {
		var by slope
		geom.Put(by[len(y)-3:], axis)
		sum.addLinear(g.prices[i], r3.Dot(axis, command), &by)
		geom.Put(by[glideAcceleration:], r3.Scale(-1, axis))
		sum.addLinear(roughness*g.prices[i], r3.Dot(axis, r3.Sub(command, geom.Vec(y[glideAcceleration:]))), &by)
	}
	g.addLimits(&sum, t, y)
	return sum.value
}

// addLimits adds the cost of the speed, and of passing the limits of the vertical speed and of the lean. The first is
//
//	seconds left · (speed / top speed)^p / p,
//
// whose slope at the top speed is just what progress gains by speed, in the seconds that are left of the lookahead.
func (g *gliding) addLimits(sum *terms, t int, y []float64) {
	velocity, top := geom.Vec(y[glideVelocity:]), g.drive.Speed
	speed := geom.Norm(velocity) + 1e-9
	rise := speed * speed / (top * top)
	for power := 2; power < speedPower; power *= 2 {
		rise *= rise
	}
	rise *= (float64(g.steps-t) + 1) * g.problem.Dt
	sum.addSize(rise/speedPower, rise/speed, (speedPower-1)*rise/(speed*speed), velocity, glideVelocity)

	exceed := func(v r3.Vec, limit float64, at int) {
		if excess := geom.Norm(v)/limit - 1; excess > 0 {
			sum.addSize(strainWeight*excess*excess, 2*strainWeight*excess/limit, 2*strainWeight/(limit*limit), v, at)
		}
	}
	exceed(r3.Vec{Z: max(velocity.Z, 0)}, g.air.Rise, glideVelocity)
	exceed(r3.Vec{Z: min(velocity.Z, 0)}, g.air.Sink, glideVelocity)
	exceed(r3.Vec{X: y[len(y)-3], Y: y[len(y)-2]}, g.air.Level, len(y)-3)
	// Drag takes its share of the lean, and so may bound the speed. The lean that comes about is bounded like that which is asked
	// for, since an autopilot adds to it while it catches up.
	for _, at := range [2]int{len(y) - 3, glideAcceleration} {
		lean := r3.Sub(r3.Vec{X: y[at], Y: y[at+1]}, g.air.Push(velocity))
		if excess := geom.Norm(lean)/g.air.Lean - 1; excess > 0 {
			var by slope
			direction := r3.Scale(1/g.air.Lean, geom.Direction(lean))
			geom.Put(by[at:], direction)
			geom.Put(by[glideVelocity:], r3.Sub(g.air.Push(r3.Vec{}), g.air.Push(direction)))
			sum.addLinear(strainWeight, excess, &by)
		}
	}
}

func (g *gliding) steer(c, y []float64, want Velocity) {
	change := r3.Scale(2/g.drive.Settle, r3.Sub(want.Linear, g.air.Steady(y)))
	geom.Put(c, geom.Shorten(change, g.drive.Acceleration))
}

func (g *gliding) brake(c, y []float64) { g.steer(c, y, Velocity{}) }

// pursuing is the rule of pure pursuit along the route, at a share of the top speed. It looks less far than a [Plant] does, and so cuts no corner.
func (g *gliding) pursuing(share float64) rule {
	a, d := &g.progress, g.drive
	if a.lane == nil {
		return g.pursuit(share)
	}
	return func(_ int, y []float64) Velocity {
		steady := g.air.Steady(y)
		at, speed := r3.Add(geom.Vec(y), r3.Scale(g.air.Lag, geom.Vec(y[glideVelocity:]))), geom.Norm(steady)
		s, _ := a.lane.Place(at)
		ahead, _ := a.lane.Ahead(s, pursuitSettles*d.Settle*speed+g.body.Outline.Radius)
		to := r3.Sub(ahead, at)
		left := max(a.lane.Length-s, geom.Norm(to))
		return Velocity{Linear: r3.Scale(min(share*d.Speed, left/d.Settle/2, math.Sqrt(d.Acceleration*left)), geom.Direction(to))}
	}
}

func (g *gliding) brakingTime(y, _ []float64) float64 {
	return geom.Norm(geom.Vec(y[glideVelocity:]))/g.drive.Acceleration + 2*g.drive.Settle
}

// stopping returns the plant's setpoints that go on as a trajectory does for so many steps, and then brake along its path until the
// robot is at rest, or for all of a length that is not 0. Meanwhile it turns to a heading.
func (g *gliding) stopping(j *ilqr.Trajectory, driven, length int, heading float64) (setpoints [][]float64) {
	const (
		// restSpeed, in m/s, is left to the way to the resting point, and lagSpeed is that of a vehicle which closes on it.
		restSpeed, lagSpeed = 0.15, 0.4
		// The direction is that of the trajectory leadSteps on.
		leadSteps = 3
	)
	a, dt := g.air, g.problem.Dt
	x, previous := g.Plant.Start()
	x, next := slices.Clone(x), slices.Clone(x)
	fewest, most := driven+int(math.Round(a.StopTime(0)/dt)), driven+int((1.5*a.StopTime(geom.Norm(a.Steady(g.start)))+1)/dt)
	if length > 0 {
		fewest, most = length, length
	}
	// The trajectory is run ever slower, and at is its step.
	along := func(at float64) r3.Vec { return a.Steady(j.X[min(int(at+0.5), len(j.U))]) }
	for t, at := 0, float64(driven); t < min(most, mostSteps); t++ {
		y := a.StateOf(x, previous)
		steady := a.Steady(y)
		speed, command := geom.Norm(steady), geom.Vec(j.U[min(t, len(j.U)-1)])
		if t >= fewest && speed < restSpeed && geom.Norm(geom.Vec(y[glideVelocity:])) < lagSpeed {
			break
		}
		if t >= driven {
			command = r3.Scale(-min(a.Braking+a.Lean, math.Sqrt(2*a.Jerk*speed), speed/(2*dt)), geom.Direction(steady))
			pace := min(1, speed/(geom.Norm(along(at))+1e-9))
			if ahead := along(at + leadSteps*pace); r3.Dot(ahead, steady) > speed*speed/2 {
				bend := r3.Scale(1/(leadSteps*dt), r3.Sub(r3.Scale(speed, geom.Direction(ahead)), steady))
				// The bend comes first, and the braking gets what is left.
				command = r3.Add(bend, geom.Shorten(command, math.Sqrt(max(a.Braking*a.Braking-r3.Norm2(bend), a.Braking*a.Braking/4))))
			}
			at += pace
		}
		u := make([]float64, len(previous))
		a.Setpoint(u, x, previous, command, g.Plant.Pursue(x, Target{Heading: heading}, g.drive).Turn)
		g.Plant.Advance(next, x, u)
		setpoints, x, next, previous = append(setpoints, u), next, x, u
	}
	return setpoints
}

// fenceUnseen makes the edge of unseen space an obstacle like any other, which the tube keeps off. As in [ocp.relax], it is
// set back by as much as the robot lacks for a hover.
func (o *ocp) fenceUnseen() {
	least, radius := o.drive.Air.Width+2*squeeze, o.body.Outline.Radius
	setBack := o.still.margin + max(0, least+radius-geom.LeastClearanceWithin(o.here, o.World.Unseen(nil, o.here, radius+least), radius+least))
	o.still = scenery{body: o.body, fetched: &o.fetched, margin: o.still.margin, fetch: func(dst []geom.Obstacle, centre r3.Vec, reach float64) []geom.Obstacle {
		dst = o.World.Unseen(dst, centre, reach)
		for i := range dst {
			dst[i].Radius = -setBack
		}
		return o.World.Near(dst, centre, reach)
	}}
}

// certify finds the policy that flies the first steps of a trajectory, as nearly as it can, and then stops.
func (g *gliding) certify(r *race, j *ilqr.Trajectory, heading float64) {
	o := r.ocp
	guess := g.stopping(j, max(1, o.Lead), 0, heading)
	o.fenceUnseen()
	r.pose(len(guess))
	o.track(guess)
	o.placeMovers()
	if r.accept(guess); r.isCertified() {
		return
	}
	// Otherwise it flies a blend with braking at once. The model is all but linear, so what is certified of that is an interval.
	braking := g.stopping(j, 0, len(guess), heading)
	if r.accept(braking); !r.isCertified() {
		r.try(guess)
		return
	}
	share := 0.0
	for step := 0.5; step > 0.1; step /= 2 {
		blend, last := geom.Rows(len(guess), len(guess[0])), r.plan
		for t, u := range blend {
			floats.AddScaledTo(u, braking[t], share+step, floats.SubTo(u, guess[t], braking[t]))
		}
		if r.accept(blend); r.plan != last {
			share += step
		}
	}
}
