//go:build ros && !race

package rcl

func unordered[T any](f func() T) T { return f() }
