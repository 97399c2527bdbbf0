//go:build ros

package node

import (
	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/wire"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// twistOutput sends a wheeled robot its speed and turn rate.
type twistOutput struct{ stamped bool }

func (twistOutput) topics() []string  { return []string{"cmd_vel"} }
func (twistOutput) hasFailsafe() bool { return false }

func (o twistOutput) messages(h msgs.Header, cmd *controller.Command) []msgs.Message {
	return []msgs.Message{wire.Twist(h, cmd, o.stamped)}
}
