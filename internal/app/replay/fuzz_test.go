package replay

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/testkit/bagtest"
)

// FuzzReplay spoils the times and values of a short drive: three bytes say
// which message, what of it, and how. Whatever is replayed has finite commands.
func FuzzReplay(f *testing.F) {
	f.Add([]byte{0, 0, 0})
	f.Add([]byte{5, 1, 6, 20, 2, 1, 22, 3, 2, 31, 0, 7})
	times := []time.Duration{0, 1, time.Second, bagtest.Epoch, bagtest.Epoch - time.Second, bagtest.Epoch + time.Hour, 2 * bagtest.Epoch, math.MaxInt64}
	values := []float64{0, math.NaN(), math.Inf(1), -1e308, 1e9, 1e5, 100, -1}
	f.Fuzz(func(t *testing.T, edits []byte) {
		input := slices.Collect(bagtest.Drive(2 * time.Second))
		for ; len(edits) >= 3; edits = edits[3:] {
			r, when, value := &input[int(edits[0])%len(input)], times[edits[2]%8], values[edits[2]%8]
			var stamp *msgs.Time
			var fields [2]*float64
			switch m := r.Message.(type) {
			case *msgs.Odometry:
				stamp, fields = &m.Header.Stamp, [2]*float64{&m.Pose.Position.X, &m.Pose.Orientation.W}
			case *msgs.TwistStamped:
				stamp, fields = &m.Header.Stamp, [2]*float64{&m.Twist.Linear.X, &m.Twist.Angular.Z}
			}
			switch what := edits[1] % 4; what {
			case 0:
				r.Time = when
			case 1:
				*stamp = msgs.TimeAt(int64(when))
			default:
				*fields[what-2] = value
			}
		}
		path := bagtest.Bag(t, slices.Values(input))
		if _, err := play(t.Context(), path, Options{}); err != nil {
			return
		}
		file, _ := output(t, path)
		for _, m := range on[*msgs.TwistStamped](records(file), "/cmd_vel") {
			if !(math.Abs(m.Twist.Linear.X) <= 0.22 && math.Abs(m.Twist.Angular.Z) <= 2.84) {
				t.Fatalf("command %+v", m.Twist)
			}
		}
	})
}
