// Package model describes robots to the planner.
//
// A robot needs only the two methods of [Model]. The other interfaces are
// optional: each tells the planner something that it would otherwise
// approximate or do without. Matrices are row-major slices. Methods must be
// safe for concurrent use and must not keep their arguments.
package model

// Model is a smooth discrete-time system x⁺ = f(x, u). Saturation is no part
// of it: limits are constraints of the problem.
type Model interface {
	// Dims returns the sizes of the state and of the command.
	Dims() (nx, nu int)
	// Step writes the state that follows x after dt seconds under u.
	// next does not overlap x.
	Step(next, x, u []float64, dt float64)
}

// Linearizer is a Model with analytic derivatives. Without it the planner
// takes finite differences of Step.
type Linearizer interface {
	// Linearize writes every entry of a = ∂f/∂x (nx×nx) and b = ∂f/∂u (nx×nu).
	Linearize(a, b, x, u []float64, dt float64)
}

// Body is a Model that occupies space, as a goal and obstacles require. It is
// a set of spheres. The goal applies to the centre of the first.
type Body interface {
	// Spheres returns the dimension of the space, 2 or 3, and each sphere's
	// radius. The caller must not change radii.
	Spheres() (dim int, radii []float64)
	// Locate writes the spheres' centres at state x, one after another.
	Locate(centres, x []float64)
}

// BodyLinearizer is a Body with analytic derivatives. Without it the planner
// takes finite differences of Locate.
type BodyLinearizer interface {
	// LinearizeBody writes every entry of ∂centres/∂x, (spheres·dim)×nx.
	LinearizeBody(jacobian, x []float64)
}

// Bounded is a Model whose state has limits of its own, such as an arm's
// joints. The planner keeps them at steps 1 to T.
type Bounded interface {
	// Bounds returns the limits, infinite where there is none. The caller must
	// not change them.
	Bounds() (lower, upper []float64)
}

// Trimmed is a Model that needs a command other than zero to stay at rest.
type Trimmed interface {
	// Trim writes that command.
	Trim(u []float64)
}

// Angular is a Model with angles among its states. Differences of angles are
// wrapped, and the planner limits how far one of its steps turns them.
type Angular interface {
	// Angles returns their indices. The caller must not change them.
	Angles() []int
}

// Headed is a Model whose disturbances turn with its heading.
type Headed interface {
	// Heading returns the index of the heading angle, and of the first state of
	// each (x, y) pair that is expressed in the world's axes. The caller must
	// not change pairs.
	Heading() (angle int, pairs []int)
}
