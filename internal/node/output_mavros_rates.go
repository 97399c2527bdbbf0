//go:build ros

package node

import (
	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// mavrosRatesOutput sends an autopilot body rates and a throttle, through MAVROS.
type mavrosRatesOutput struct{}

func (mavrosRatesOutput) topics() []string  { return []string{"mavros/setpoint_raw/attitude"} }
func (mavrosRatesOutput) hasFailsafe() bool { return true }

func (mavrosRatesOutput) messages(h msgs.Header, cmd *controller.Command) []msgs.Message {
	return []msgs.Message{wire.BodyRates(h, cmd)}
}
