// Package kernel holds the planner's hot loops. Each has a plain Go twin, in
// twins.go, that defines its meaning.
//
// Matrices are row-major slices with a pitch, the distance between rows. No
// kernel allocates, needs aligned data, or touches an element outside the rows
// and columns that it is given. Outputs must not overlap inputs.
package kernel

// Pad rounds n up to a multiple of four, as the widths of matrices must be.
func Pad(n int) int { return (n + 3) &^ 3 }

// PadLanes rounds n up to a multiple of eight, as runs over time must be.
func PadLanes(n int) int { return (n + 7) &^ 7 }

// Mul sets C = A·B, where C is m×n and A is m×k. The entry (i, l) of A is
// a[i*aRow+l*aCol], so a transpose costs nothing. n is a multiple of four.
func Mul(m, n, k int, a []float64, aRow, aCol int, b []float64, bPitch int, c []float64, cPitch int) {
	gemmGo(m, n, k, a, aRow, aCol, b, bPitch, c, cPitch, false)
}

// MulAdd is [Mul] with C += A·B.
func MulAdd(m, n, k int, a []float64, aRow, aCol int, b []float64, bPitch int, c []float64, cPitch int) {
	gemmGo(m, n, k, a, aRow, aCol, b, bPitch, c, cPitch, true)
}

// MatVec sets y = A·x, where A is m×n. n is a multiple of four.
func MatVec(m, n int, a []float64, pitch int, x, y []float64) {
	matVecGo(m, n, a, pitch, x, y)
}

// Shape gives the sizes of one cone against the gains. The cone's c and w are
// NX×Len and its b is NU×Len, all without gaps. The gains z are NU×NX×Stride,
// of which the first Len of each run take part. Len is a multiple of eight.
type Shape struct {
	NX, NU, Len, Stride int
}

// Relax evaluates y_it = c_it + Σ_a b_at z_ait and d = y − κw, and moves
// w += αd. It returns ‖y‖², ‖d‖² and the new ‖w‖².
func Relax(s Shape, w, c, b, z []float64, kappa, alpha float64) (yy, dd, ww float64) {
	return relaxGo(s, w, c, b, z, kappa, alpha)
}

// Pull is the adjoint of Relax's map: z_ait += b_at (β w_it + γ c_it).
func Pull(s Shape, z, b, w, c []float64, beta, gamma float64) {
	pullGo(s, z, b, w, c, beta, gamma)
}

// FactorLanes factors n positive definite nu×nu systems side by side, in place.
// Entry (a, b) of system l, for b ≤ a, is f[(a(a+1)/2+b)·n+l]. It leaves the
// unit lower triangle of LDLᵀ below the diagonal and 1/D on it. n is a multiple
// of eight.
func FactorLanes(nu, n int, f []float64) {
	factorLanesGo(nu, n, f)
}

// SolveLanes solves the systems of [FactorLanes] in place, for right-hand sides
// z[a·n+l]·scale[l].
func SolveLanes(nu, n int, f, scale, z []float64) {
	solveLanesGo(nu, n, f, scale, z)
}
