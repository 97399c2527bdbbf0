package controller

import (
	"time"

	"github.com/nrto-go/nrto/internal/core/mission"
	"github.com/nrto-go/nrto/internal/core/supervisor"
)

// An order that comes again within echoTime is a publisher's repetition, and no new wish.
const echoTime = 3 * time.Second

// dropping remembers a mission that the controller has ended by itself.
type dropping struct {
	// dropped is that mission, and ordered when an order last came, or when it was dropped.
	dropped *mission.Mission
	ordered time.Duration
	// trouble says why it was dropped, until the next order.
	trouble supervisor.Cause
}

// dropMission ends the mission so that a publisher's repetitions do not bring it back.
func (c *Controller) dropMission(why supervisor.Cause) {
	if c.trouble = why; c.mission != nil {
		c.dropped, c.ordered = c.mission, c.now()
	}
	c.abandon(supervisor.Cause{})
}

// isEcho reports whether an order only repeats one that was dropped, with no pause in between.
func (c *Controller) isEcho(order mission.Order) bool {
	echo := c.dropped != nil && (order.Drifted || c.now()-c.ordered < echoTime && (order.Moved || c.dropped.IsRepeatedBy(c.body, order)))
	if c.ordered = c.now(); !echo {
		c.dropped, c.trouble = nil, supervisor.Cause{}
	}
	return echo
}
