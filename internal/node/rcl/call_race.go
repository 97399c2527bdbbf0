//go:build ros && race

package rcl

import "runtime"

// unordered keeps the calls of C in f from the race detector. That takes any two calls of C to order
// their goroutines, which would hide nearly every race between goroutines that use ROS.
func unordered[T any](f func() T) T {
	runtime.RaceDisable()
	defer runtime.RaceEnable()
	return f()
}
