// Package planner plans a trajectory and feedback gains that keep every
// constraint for every disturbance in an ellipsoid.
//
// It solves a [Problem] by successive linearisation round a conic solver, as in
// Wang, Abdul and Theodorou, "cuNRTO: GPU-Accelerated Nonlinear Robust
// Trajectory Optimization". [Solve] plans once. A [Planner] keeps its
// workspace, so that [Planner.Replan] needs no allocation.
//
// A plan is [Certified] only after its commands have been rolled out, the model
// has been linearised there, and the worst case of every constraint over the
// ellipsoid has been found at or under zero. That holds to first order in the
// disturbance: see [Settings.LinearizationError] and [Verify] for the rest.
package planner
