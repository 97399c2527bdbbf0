// Package version names the release that a program was built from.
package version

import "runtime/debug"

// Release is the version of this source tree. The ROS packages' manifests carry the same number.
const Release = "0.3.0"

// String returns Release, followed by the commit if the build recorded one.
func String() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, s := range info.Settings {
			if s.Key == "vcs.revision" {
				return Release + "+" + s.Value[:min(len(s.Value), 7)]
			}
		}
	}
	return Release
}
