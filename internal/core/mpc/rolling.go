package mpc

import (
	"slices"

	"github.com/nrto-go/nrto/internal/numeric/stagewise"
	"github.com/nrto-go/nrto/model"
)

// rolling is the lookahead's problem for a robot on the floor. Its state is the plant's, and then the last change of each command.
type rolling struct {
	*lookahead
	linearizer model.Linearizer
	nx, nu     int
	berth      berth
	// sway is the price of a rough ride.
	sway float64
	// slopes holds those of each command's bounds, and a and b the plant's derivatives.
	slopes []boundSlopes
	a, b   []float64
}

// newRolling returns that of a problem whose plant has its derivatives.
func newRolling(o *ocp) *rolling {
	nx, nu := len(o.start), o.body.NU
	l := &rolling{lookahead: &lookahead{ocp: o, start: slices.Concat(o.start, make([]float64, nu))}, nx: nx, nu: nu, a: make([]float64, nx*nx), b: make([]float64, nx*nu)}
	l.linearizer, _ = stagewise.As[model.Linearizer](o.Model)
	l.dynamics, l.berth = l, newBerth(l.lookahead)
	_, previous := o.Plant.Start()
	for i := range o.drive.Rates {
		l.start[o.drive.Rates[i].Last], l.start[nx+i] = previous[i], o.drive.Rates[i].Change
		l.slopes = append(l.slopes, l.newSlopes(i))
	}
	return l
}

// cruise has the robot make progress along its route at ease, from a first guess.
func (l *rolling) cruise(wish rule) {
	l.wish = wish
	switch {
	case l.Aligning:
	case l.Wanted != nil:
		l.sway = pathSway
	default:
		l.sway = freeSway
	}
}

func (l *rolling) Dims() (nx, nu int) { return l.nx + l.nu, l.nu }

func (l *rolling) Step(next, x, u []float64) {
	l.Plant.Advance(next[:l.nx], x[:l.nx], u)
	for i := range u {
		next[l.nx+i] = u[i] - x[l.drive.Rates[i].Last]
	}
}

func (l *rolling) Linearize(a, b, x, u []float64) {
	n := l.nx + l.nu
	l.linearizer.Linearize(l.a, l.b, x[:l.nx], u, l.problem.Dt)
	clear(a)
	clear(b[copy(b, l.b):])
	for row := range l.nx {
		copy(a[row*n:], l.a[row*l.nx:][:l.nx])
	}
	for i := range u {
		a[(l.nx+i)*n+l.drive.Rates[i].Last], b[(l.nx+i)*l.nu+i] = -1, 1
	}
}

// Cost is in seconds, and its sum over the steps a mean.
func (l *rolling) Cost(t int, x, gradient, hessian []float64) float64 {
	sum := terms{weight: 1 / float64(l.steps), gradient: gradient, hessian: hessian, heading: l.body.Heading}
	l.objective.add(&sum, t, x)
	l.berth.add(&sum, x[:l.nx])
	l.addComfort(&sum, x)
	l.addJointLimits(&sum, x)
	return sum.value
}

func (l *rolling) steer(u, x []float64, want Velocity) {
	l.Plant.Steer(u, x[:l.nx], nil, want, l.drive)
}

func (*rolling) brake(u, _ []float64)                 { clear(u) }
func (l *rolling) brakingTime(_, u []float64) float64 { return l.drive.stopTime(u) }
