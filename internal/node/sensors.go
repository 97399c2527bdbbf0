//go:build ros

package node

import (
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

func (r *reporter) drawObstacles(next report) error {
	header := next.message.Header
	if r.known.Matched() == 0 || header.FrameID == "" {
		return nil
	}
	obstacles := fromCore(r.node, r.core.Sketch)()
	markers := append([]msgs.Marker{{Header: header, Action: msgs.MarkerDeleteAll}}, wire.Markers(header, obstacles).Markers...)
	return r.known.Send(&msgs.MarkerArray{Markers: markers})
}
