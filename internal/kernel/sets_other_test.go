//go:build !amd64 || purego

package kernel

// eachSet calls f with the one instruction set of this build in force.
func eachSet(f func()) { f() }
