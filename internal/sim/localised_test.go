package sim

import (
	"os"
	"path/filepath"
	"testing"
)

// With a localiser and a laser, both see the odometry's drift. The robot must make up for it once.
func TestDriftIsNotCorrectedTwice(t *testing.T) {
	const hall = `version: 1
robot: turtlebot3
start: [0, 0]
goal: [3.5, 0]
then: [[0.3, -0.6]]
body: {odometry: {slip: 1, scale: [1.07, 1.05], drift: 0.01}}
obstacles: [{center: [1.8, 0], radius: 0.3}]
walls:
  - {from: [-1, -1.4], to: [4.5, -1.4]}
  - {from: [4.5, -1.4], to: [4.5, 1.8]}
  - {from: [4.5, 1.8], to: [-1, 1.8]}
  - {from: [-1, 1.8], to: [-1, -1.4]}
sensing: `
	for _, sensing := range []string{"laser", "points", "laser, map", "laser, markers"} {
		file := filepath.Join(t.TempDir(), "hall.yaml")
		if err := os.WriteFile(file, []byte(hall+sensing), 0o600); err != nil {
			t.Fatal(err)
		}
		s, err := LoadScenario(file)
		if err != nil {
			t.Fatal(err)
		}
		settings, err := s.Settings(nil)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := Run(s, settings, 1, Observer{}); err != nil || !got.Reached || got.Contact {
			t.Errorf("by %s: %v: %+v", sensing, err, got)
		}
	}
}
