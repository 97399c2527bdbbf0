package ilqr

import "gonum.org/v1/gonum/floats"

// boxSweeps of coordinate descent tell which of a few commands are at their bounds.
const boxSweeps = 6

// backward is the room of the Riccati recursion. The value function is v·δx + δxᵀVδx/2, and that of a step
// and its command has the slopes qx and qu, and the curvatures Qxx, Qux and Quu.
type backward struct {
	a, b, v, vv, va, vb   []float64
	qx, qu, qxx, qux, quu []float64
	// system holds the rows [Quu | right-hand sides] of the gains and the step.
	system    []float64
	low, high []Bound
}

func newBackward(nx, nu int) backward {
	room := func(n int) []float64 { return make([]float64, n) }
	return backward{
		a: room(nx * nx), b: room(nx * nu), v: room(nx), vv: room(nx * nx), va: room(nx * nx), vb: room(nx * nu),
		qx: room(nx), qu: room(nu), qxx: room(nx * nx), qux: room(nu * nx), quu: room(nu * nu),
		system: room(nu * (nu + nx + 1)), low: make([]Bound, nu), high: make([]Bound, nu),
	}
}

// addProduct adds leftᵀ·right to dst, where both have so many rows. The models' matrices are mostly zeros, which it skips in left.
func addProduct(dst, left, right []float64, rows int) {
	m, n := len(left)/rows, len(right)/rows
	for k := range rows {
		from := right[k*n:][:n]
		for i, factor := range left[k*m:][:m] {
			if factor == 0 {
				continue
			}
			to := dst[i*n:][:n]
			for j, value := range from {
				to[j] += factor * value
			}
		}
	}
}

func product(dst, left, right []float64, rows int) {
	clear(dst)
	addProduct(dst, left, right, rows)
}

func transpose(dst, m []float64, rows int) {
	n := len(m) / rows
	for i := range rows {
		for j, value := range m[i*n:][:n] {
			dst[j*rows+i] = value
		}
	}
}

// sweep writes the gains of j and the steps, and returns the fall in cost that they promise.
func (s *Solver) sweep(p Problem, j *Trajectory) (promised float64) {
	nx, nu := s.nx, s.nu
	clear(s.v)
	clear(s.vv)
	for t := len(j.U) - 1; t >= 0; t-- {
		floats.Add(s.v, s.gradients[t])
		floats.Add(s.vv, s.hessians[t])
		p.Linearize(s.a, s.b, j.X[t], j.U[t])
		product(s.qx, s.a, s.v, nx)
		product(s.qu, s.b, s.v, nx)
		product(s.qxx, s.a, s.vv, nx)
		transpose(s.va, s.qxx, nx)
		product(s.qux, s.b, s.vv, nx)
		transpose(s.vb, s.qux, nu)
		product(s.qxx, s.a, s.va, nx)
		product(s.qux, s.b, s.va, nx)
		product(s.quu, s.b, s.vb, nx)

		step, gain := s.steps[t], j.K[t]
		for i, u := range j.U[t] {
			s.low[i], s.high[i] = p.Bounds(i, j.X[t])
			s.low[i].Value, s.high[i].Value = s.low[i].Value-u, s.high[i].Value-u
		}
		s.minimise(step, gain)

		// v = qx + Quxᵀk + Kᵀ(qu + Quu·k), and V = Qxx + QuxᵀK + Kᵀ(Qux + Quu·K).
		promised -= floats.Dot(step, s.qu) / 2
		addProduct(s.qu, s.quu, step, nu)
		promised -= floats.Dot(step, s.qu) / 2
		copy(s.v, s.qx)
		addProduct(s.v, s.qux, step, nu)
		addProduct(s.v, gain, s.qu, nu)
		copy(s.vv, s.qxx)
		addProduct(s.vv, s.qux, gain, nu)
		addProduct(s.qux, s.quu, gain, nu)
		addProduct(s.vv, gain, s.qux, nu)
	}
	return promised
}

// minimise writes the step that minimises the quadratic within the bounds, and its gain. An entry that is at a bound moves with that.
func (s *Solver) minimise(step, gain []float64) {
	nx, nu, width := s.nx, s.nu, s.nu+s.nx+1
	clear(step)
	for range boxSweeps {
		for i := range step {
			step[i] -= (s.qu[i] + floats.Dot(s.quu[i*nu:][:nu], step)) / s.quu[i*nu+i]
			step[i] = min(max(step[i], s.low[i].Value), s.high[i].Value)
		}
	}
	clear(s.system)
	for i := range step {
		row := s.system[i*width:][:width]
		switch step[i] {
		case s.low[i].Value:
			copy(row[nu:], s.low[i].Slope)
		case s.high[i].Value:
			copy(row[nu:], s.high[i].Slope)
		default:
			copy(row, s.quu[i*nu:][:nu])
			floats.ScaleTo(row[nu:nu+nx], -1, s.qux[i*nx:][:nx])
			row[nu+nx] = -s.qu[i]
			continue
		}
		row[i], row[nu+nx] = 1, step[i]
	}
	// Every principal minor is one of Quu, so no pivot is zero.
	for i := range nu {
		row := s.system[i*width:][:width]
		floats.Scale(1/row[i], row)
		for k := range nu {
			if other := s.system[k*width:][:width]; k != i && other[i] != 0 {
				floats.AddScaled(other, -other[i], row)
			}
		}
	}
	for i := range step {
		copy(gain[i*nx:][:nx], s.system[i*width+nu:])
		step[i] = min(max(s.system[i*width+nu+nx], s.low[i].Value), s.high[i].Value)
	}
}
