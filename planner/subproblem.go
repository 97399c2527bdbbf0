package planner

import (
	"math"

	"github.com/nrto-go/nrto/internal/kernel"
	"github.com/nrto-go/nrto/internal/socp"
)

// subproblem is the linearisation of the working set at one point.
type subproblem struct {
	// rows is the working set. The first onState are limits on the state.
	rows    []int
	onState int
	member  []bool // for every row of the task

	lanes int
	// gradients has a column for each row's margin and then one for the cost,
	// (T·nu)×lanes. whitened is the same under the curvature's G.
	gradients, whitened []float64
	costSlope           []float64
	// slope is the length of each row's gradient in the state, sway how far the
	// commands can move the row, and aim how far inside it is aimed.
	slope, sway, aim []float64
	// drift is how far each row moves under the step that ignores all rows, and
	// miss how far a trial step has been seen to land from its prediction.
	drift, miss []float64

	cones   socp.Problem
	answer  socp.Iterate
	storage []float64
	weights []float64
	sweeper sweeper
}

var (
	nearState   = tune("ns", 0.3)
	nearCommand = tune("nc", 0.1)
	unitShare   = tune("unit", 1e-3)
)

// chooseRows starts a working set: the rows that have a multiplier, and those that
// are broken or nearly so.
func (s *search) chooseRows() {
	pt := s.now
	for i := range s.limits {
		l := &s.limits[i]
		near := 0.0
		if !l.onState() {
			near = nearCommand * s.commandRowReach(l)
		}
		for j := l.first; j <= l.first+l.to-l.from; j++ {
			s.member[j] = s.mu[j] > 0 || s.settings.Rules.AllConstraints ||
				s.margin(pt, j) > -near-nearState*pt.backoff[j]
		}
	}
}

// commandRowReach is how far the commands can move a limit on them.
func (k *task) commandRowReach(l *limit) float64 {
	switch l.kind {
	case controlLimit:
		return k.reach[l.index]
	case rateLimit:
		return min(k.reach[l.index], l.bound)
	}
	sum := 0.0
	for a, n := range l.normal {
		sum += n * n * k.reach[a] * k.reach[a]
	}
	return math.Sqrt(sum)
}

// margin is a row's robust value, with the allowance for the linearisation's error.
func (s *search) margin(pt *point, row int) float64 {
	return pt.value[row] + pt.backoff[row] + s.allowance[row]
}

// linearizeRows differentiates the working set and the cost at the current point.
func (s *search) linearizeRows() {
	s.rows, s.onState = s.rows[:0], 0
	for j, member := range s.member {
		if !member {
			continue
		}
		s.rows = append(s.rows, j)
		if s.limits[s.owner[j]].onState() {
			s.onState++
		}
	}
	m, n := len(s.rows), s.steps*s.nu
	s.lanes = kernel.Pad(m + 1)
	s.gradients = kernel.Zeroed(s.gradients, n*s.lanes)
	s.slope, s.sway = kernel.Resize(s.slope, m), kernel.Resize(s.sway, m)
	s.layOutCones()
	if s.onState > 0 {
		s.sweeper.sweep(&s.evaluator, s.now, s.rows[:s.onState])
		s.sweeper.writeCones(&s.evaluator, s.now, s.cones.Rows)
		s.sweeper.writeGradients(&s.evaluator, s.now, s.gradients, s.lanes, s.set.point || s.settings.Rules.FrozenBackoff)
		s.sizeStateRows()
		s.choosePrice()
	}
	for j := s.onState; j < m; j++ {
		s.writeCommandRow(j)
	}
	for i, q := range s.costSlope {
		s.gradients[i*s.lanes+m] = q
	}
}

// layOutCones gives each row a cone of zeros.
func (s *search) layOutCones() {
	rows, size := kernel.Resize(s.cones.Rows, len(s.rows)), 0
	for j, row := range s.rows {
		l, t := s.locate(row)
		rows[j] = socp.Row{Len: kernel.PadLanes(t + 1)}
		if !l.onState() {
			rows[j] = socp.Row{From: l.firstStep(t), Len: t + 1 - l.firstStep(t)}
		}
		size += rows[j].Len * (s.nx + s.nu)
	}
	s.storage = kernel.Zeroed(s.storage, size)
	rest := s.storage
	for j := range rows {
		b, c := rows[j].Len*s.nu, rows[j].Len*s.nx
		rows[j].B, rows[j].C, rest = rest[:b], rest[b:b+c], rest[b+c:]
	}
	s.cones = socp.Problem{NX: s.nx, NU: s.nu, Stride: s.stride, Variance: s.set.variance, Rows: rows, Gram: s.cones.Gram}
	if s.set.nz > 0 {
		s.cones.Mix, s.cones.NZ = s.set.mix, s.set.nz
	}
}

func (s *search) sizeStateRows() {
	sweep, reach := &s.sweeper, s.sway[:s.onState]
	clear(reach)
	for t := range sweep.last {
		adjoint := sweep.at(s.task, sweep.adjoint, t)
		for a, r := range s.reach {
			for j, b := range adjoint[(s.nx+a)*sweep.lanes:][:len(reach)] {
				reach[j] += b * b * r * r
			}
		}
	}
	for j, t := range sweep.step {
		square := 0.0
		for i := range s.nx {
			g := sweep.at(s.task, sweep.adjoint, t)[i*sweep.lanes+j]
			square += g * g
		}
		s.slope[j] = max(math.Sqrt(square), 1e-6)
		reach[j] = max(math.Sqrt(reach[j]), 1e-6*s.slope[j])
	}
}

// writeCommandRow writes the gradient and the cone of a limit on the commands.
func (s *search) writeCommandRow(j int) {
	l, t := s.locate(s.rows[j])
	cone := &s.cones.Rows[j]
	s.sway[j] = s.commandRowReach(l)
	normal := s.nudged[:s.nu]
	l.writeNormal(normal)
	for step := cone.From; step <= t; step++ {
		for a, n := range normal {
			if n == 0 {
				continue
			}
			if step < t {
				n = -n
			}
			s.gradients[(step*s.nu+a)*s.lanes+j] = n
			for b := a; b < s.nu; b++ {
				cone.B[b*cone.Len+step-cone.From] += n * s.gainRootInv[a*s.nu+b]
			}
		}
	}
}

// eliminateStep forms the Gram matrix AH⁻¹Aᵀ and the drift −AH⁻¹q.
func (s *search) eliminateStep() {
	m, depth, lanes := len(s.rows), s.steps*s.nu+s.curvature.pairs, s.lanes
	s.whitened = kernel.Resize(s.whitened, depth*lanes)
	s.curvature.whiten(s.task, s.now, s.whitened, s.gradients, lanes)
	s.drift = kernel.Resize(s.drift, lanes)
	kernel.Mul(1, lanes, depth, s.whitened[m:], 0, lanes, s.whitened, lanes, s.drift, lanes)
	scale(s.drift, -1)

	const band = 16 // rows at a time, so that only the lower triangle is multiplied
	pitch := kernel.Pad(m)
	gram := kernel.Resize(s.cones.Gram, m*pitch)
	for i := 0; i < m; i += band {
		end := min(i+band, m)
		kernel.Mul(end-i, kernel.Pad(end), depth, s.whitened[i:], 1, lanes, s.whitened, lanes, gram[i*pitch:], pitch)
	}
	for i := range m {
		row := block(gram, i, pitch)
		for j := (i/band + 1) * band; j < m; j++ {
			row[j] = gram[j*pitch+i]
		}
		clear(row[m:])
	}
	s.cones.Gram = gram
	s.miss = kernel.Zeroed(s.miss, m)
	s.chooseAims()
}

// size is the length against which a row's errors are judged.
func (s *search) size(j int) float64 { return s.now.backoff[s.rows[j]] + 0.01*s.sway[j] }

var aimShare = tune("aim", 0.5)

// chooseAims aims each row a little inside its limit, so that a step that has all
// but converged is certified. Priced by the multipliers, the aims use up a part
// of the tolerance.
func (s *search) chooseAims() {
	priced := 0.0
	for j, row := range s.rows {
		priced += s.mu[row] * s.size(j)
	}
	share := min(aimShare*s.tolerance()/(priced+1e-300), 3*s.settings.Tolerance)
	s.aim = kernel.Resize(s.aim, len(s.rows))
	for j := range s.rows {
		s.aim[j] = max(share, 1e-8) * s.size(j)
	}
}

var (
	maxInner   = tune("inner", 200)
	slackMost  = tune("slackmost", 0.1)
	farInner   = tune("far", 200)
	farWhen    = tune("farwhen", 10)
	slackShare = tune("slack", 0.5)
)

// solveCones runs the inner solver from the latest answer, to within gap of the
// optimum. It leaves the step in s.du and s.answer.
func (s *search) solveCones() {
	gap := s.gap
	m, x := len(s.rows), &s.answer
	x.Mu, x.Rho, x.Value = kernel.Resize(x.Mu, m), kernel.Resize(x.Rho, m), kernel.Resize(x.Value, m)
	loose := max(1, gap/(gapShare*s.tolerance()))
	for j, row := range s.rows {
		cone := &s.cones.Rows[j]
		cone.Offset = s.now.value[row] + s.allowance[row] + s.aim[j] + s.drift[j] + s.miss[j]
		cone.Cap = math.Inf(1)
		if j < s.onState {
			cone.Cap = s.price / s.slope[j]
		}
		cone.Slack = min(slackShare*loose*s.aim[j], slackMost*s.size(j))
		cone.Unit = unitShare * s.sway[j]
		x.Mu[j], x.Rho[j] = s.mu[row], s.rho[row]
	}
	most := int(maxInner)
	if loose > farWhen {
		most = int(farInner)
	}
	result := s.inner.Solve(&s.cones, x, socp.Stop{Gap: gap, MaxIterations: most, Deadline: s.deadline})
	s.iterations += result.Iterations
	s.solves++
	s.onDevice = s.onDevice || result.Device
	for j, row := range s.rows {
		s.mu[row], s.rho[row] = x.Mu[j], x.Rho[j]
	}

	// δu = −H⁻¹(q + Aᵀμ), and q + Aᵀμ is the Lagrangian's gradient.
	n, depth := len(s.costSlope), len(s.whitened)/s.lanes
	s.du = kernel.Resize(s.du, depth)
	s.weighRows()
	kernel.MatVec(n, s.lanes, s.gradients, s.lanes, s.weights, s.lagrangian)
	kernel.MatVec(depth, s.lanes, s.whitened, s.lanes, s.weights, s.du)
	s.curvature.unwhiten(s.task, s.now, s.du)
	s.du = s.du[:n]
	scale(s.du, -1)
	s.stepSize, s.stepCurved, s.turn = s.curvature.base.predict(s.task, s.now, s.dx, s.du)
}

// weighRows sets weights to the working set's multipliers, and one for the cost.
func (s *search) weighRows() {
	s.weights = kernel.Zeroed(s.weights, s.lanes)
	for j, row := range s.rows {
		s.weights[j] = s.mu[row]
	}
	s.weights[len(s.rows)] = 1
}

// admitCommandRows adds the limits on the commands that the step would break. It
// reports whether there were any.
func (s *search) admitCommandRows() (admitted bool) {
	pt := s.trial
	copy(pt.u, s.now.u)
	addScaled(pt.u, 1, s.du)
	for i := range s.limits {
		l := &s.limits[i]
		if l.onState() {
			continue
		}
		values := l.rows(pt.value)
		s.commandValues(values, l, pt.u)
		for n, value := range values {
			if j := l.first + n; !s.member[j] && value+s.now.backoff[j] > 0 {
				s.member[j], admitted = true, true
			}
		}
	}
	return admitted
}

// admitBrokenRows adds the rows that the trial point breaks. It reports whether
// there were any.
func (s *search) admitBrokenRows() (admitted bool) {
	for j, member := range s.member {
		if !member && s.margin(s.trial, j) > 0 {
			s.member[j], admitted = true, true
		}
	}
	return admitted
}
