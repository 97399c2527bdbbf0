//go:build ros

package node

import (
	"errors"
	"time"

	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/node/rosio"
)

// picturePeriod is the least time between two pictures of a kind.
const picturePeriod = 90 * time.Millisecond

// draw publishes the pictures that are due, or all. RViz shows an error for a message without a frame.
func (r *reporter) draw(next *report, all bool) (err error) {
	framed := next.Header.FrameID != ""
	if all && framed {
		err = show(r.known, next.obstaclesMessage)
	}
	if all || next.Policy != r.drawn && time.Since(r.lastDrawn) >= picturePeriod {
		r.drawn, r.lastDrawn = next.Policy, time.Now()
		if framed || next.Policy != nil {
			err = errors.Join(err, show(r.paths, next.PathMessage), show(r.tubes, next.TubeMessage))
		}
	}
	if framed && time.Since(r.lastPredicted) >= picturePeriod {
		r.lastPredicted = time.Now()
		err = errors.Join(err, show(r.predictions, next.PredictionsMessage))
	}
	return err
}

// show makes a picture only for those who look.
func show[M msgs.Message](p *rosio.Publisher[M], picture func() M) error {
	if p.Matched() == 0 {
		return nil
	}
	return p.Send(picture())
}

func (r *report) obstaclesMessage() *msgs.MarkerArray {
	markers := []msgs.Marker{{Header: r.Header, Action: msgs.MarkerDeleteAll}}
	return &msgs.MarkerArray{Markers: append(markers, wire.Markers(r.Header, r.obstacles()).Markers...)}
}
