package wire

import "slices"

// HasIdleMount reports whether TF has a frame on the robot where a sensor that has not been heard could sit: one
// that carries no other, and is neither the base, nor the odometry's child frame, nor that of a sensor that has been heard.
func (b *Bridge) HasIdleMount(child string) bool {
	taken := []string{b.robotFrame(), frameName(child)}
	for _, s := range b.controller.Sensors() {
		taken = append(taken, s.Frame)
	}
	for _, l := range b.frames {
		taken = append(taken, l.parent)
	}
	slices.Sort(taken)
	for name := range b.frames {
		if _, isTaken := slices.BinarySearch(taken, name); !isTaken && b.frames.joinsAboard(b.frame, b.robotFrame(), name) {
			return true
		}
	}
	return false
}
