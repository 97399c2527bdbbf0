//go:build !purego

package kernel

// eachSet calls f with each instruction set of this processor in force.
func eachSet(f func()) {
	hasVector, hasWide := vector, wide
	defer func() { vector, wide = hasVector, hasWide }()
	vector = false
	f()
	if hasVector {
		vector, wide = true, false
		f()
	}
	if hasVector && hasWide {
		wide = true
		f()
	}
}
