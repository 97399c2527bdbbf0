//go:build ros

package node

import (
	"time"

	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/rcl"
	"github.com/nrto-go/nrto/internal/node/rosio"
)

// setUpMovers publishes the predictions of moving obstacles, for those who look.
func (n *node) setUpMovers() error {
	var predictions *rosio.Publisher[*msgs.MarkerArray]
	var drawn time.Time
	n.onReport = append(n.onReport, func(r report) error {
		if time.Since(drawn) < picturePeriod || r.message.Header.FrameID == "" || predictions.Matched() == 0 {
			return nil
		}
		drawn = time.Now()
		return predictions.Send(fromCore(n, func() *msgs.MarkerArray { return n.bridge.PredictionsMessage(r.now) }))
	})
	return advertise(n, &predictions, "~/predictions", rcl.QoS{Depth: 1})
}
