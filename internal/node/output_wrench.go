//go:build ros

package node

import (
	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// wrenchOutput sends a thrust and three torques to whatever turns them into motor speeds.
type wrenchOutput struct{}

func (wrenchOutput) topics() []string  { return []string{"cmd_wrench"} }
func (wrenchOutput) hasFailsafe() bool { return false }

func (wrenchOutput) messages(h msgs.Header, cmd *controller.Command) []msgs.Message {
	return []msgs.Message{wire.Wrench(h, cmd)}
}
