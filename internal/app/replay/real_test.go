package replay

import (
	"os"
	"testing"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/recording"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// Both robots drive among walls and furniture, with lasers that keep losing them.
func TestNothingMovesInRealRoomsThatStandStill(t *testing.T) {
	for _, name := range []string{"neato-by-a-wall.db3", "tb3-jazzy-mcap"} {
		path := "../../../../shared/data/" + name
		if _, err := os.Stat(path); err != nil {
			t.Skip("there are no real recordings")
		}
		settings := must(controller.NewSettings(nil))
		r := must(recording.Open(path, settings, recording.Options{}))
		var steps, stirred int
		var correction float64
		must(Run(t.Context(), r, settings, Options{Watch: func(c *controller.Controller, _ msgs.Vector3) {
			inner := c
			steps, stirred = steps+1, stirred+min(1, len(inner.Movers()))
			correction = max(correction, inner.PoseReport().Correction.Size()[0])
		}}))
		if r.Close(); steps < 200 || stirred > 0 || correction > 0.2 {
			t.Errorf("%s: there are movers in %d of %d steps, and the pose is corrected by up to %.2f m", name, stirred, steps, correction)
		}
	}
}
