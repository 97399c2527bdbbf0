package wire

import (
	"fmt"
	"time"

	"github.com/nrto-go/nrto/internal/app/flightmsg"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// Applied takes a command that really went to the robot; see [CommandOf].
func (b *Bridge) Applied(now time.Duration, m msgs.Message) error {
	if target, ok := m.(*flightmsg.PositionTarget); ok {
		return b.AppliedTarget(now, target)
	}
	return b.takeCommand(now, m, b.controller.Sent)
}

// Final takes the controller's own command as it reaches the base, perhaps changed on the way.
func (b *Bridge) Final(now time.Duration, m msgs.Message) error {
	return b.takeCommand(now, m, b.controller.Final)
}

func (b *Bridge) takeCommand(now time.Duration, m msgs.Message, take func(time.Duration, []float64) error) error {
	settings := b.controller.Settings()
	var room [4]float64
	u, err := CommandOf(room[:0], m, &settings, b.angular)
	if err != nil {
		return fmt.Errorf("ignored: %w", err)
	}
	return take(now, u)
}
