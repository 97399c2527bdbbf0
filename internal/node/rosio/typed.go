//go:build ros

package rosio

import (
	"errors"
	"fmt"

	"github.com/nrto-go/nrto/internal/format/cdr"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/format/sensormsg"
	"github.com/nrto-go/nrto/internal/node/rcl"
)

// MaxMessageSize is the most bytes that a message or request may have. Larger ones are not decoded.
const MaxMessageSize = 4 << 20

// ErrUnreadable is the cause when a message is too large or malformed.
var ErrUnreadable = errors.New("a message cannot be read")

// Publisher sends messages of one type. Send belongs to one goroutine at a time.
type Publisher[M msgs.Message] struct {
	*rcl.Publisher
	buf []byte
}

// Advertise returns a publisher of the message type that M points to.
func Advertise[M msgs.Message](n *rcl.Node, topic string, qos rcl.QoS) (*Publisher[M], error) {
	var m M
	p, err := n.NewPublisher(topic, m.TypeName(), qos)
	if err != nil {
		return nil, err
	}
	return &Publisher[M]{Publisher: p}, nil
}

// Send publishes m.
func (p *Publisher[M]) Send(m M) error {
	p.buf = msgs.Append(p.buf[:0], m)
	return p.Publish(p.buf)
}

// Subscribe has e [Take] each message of a topic. What fails goes to refuse, with the topic's full name.
func Subscribe(e *rcl.Executor, topic string, qos rcl.QoS, m msgs.Message, handle func() error, refuse func(topic string, err error)) (*rcl.Subscription, error) {
	var s *rcl.Subscription
	s, err := e.Subscribe(topic, m.TypeName(), qos, func(data []byte) {
		if err := Take(data, m, handle); err != nil {
			refuse(s.Topic(), err)
		}
	})
	return s, err
}

// Take decodes data into m, which it reuses, and then calls handle. Clouds and maps may exceed MaxMessageSize.
func Take(data []byte, m msgs.Message, handle func() error) error {
	limit := MaxMessageSize
	switch m.(type) {
	case *sensormsg.PointCloud2, *sensormsg.OccupancyGrid:
		limit = sensormsg.MaxBytes
	}
	err := CheckSize(data, limit)
	if err == nil {
		err = msgs.Unmarshal(data, m)
	}
	if err != nil {
		return fmt.Errorf("%w: %w", ErrUnreadable, err)
	}
	return handle()
}

// Serve has e answer a service. If a request is too large or malformed, handle gets an empty one
// and the error.
func Serve[R any](e *rcl.Executor, name, typeName string, handle func(request *R, err error) cdr.Value) error {
	return e.Serve(name, typeName, func(data []byte) []byte {
		request := new(R)
		err := CheckSize(data, MaxMessageSize)
		if err == nil {
			_, err = cdr.Decode(data, request)
		}
		if err != nil {
			request = new(R)
		}
		return cdr.Append(nil, handle(request, err))
	})
}

// CheckSize refuses a message that is too large to decode.
func CheckSize(data []byte, limit int) error {
	if len(data) > limit {
		return fmt.Errorf("its %d bytes are over the limit of %d MiB", len(data), limit>>20)
	}
	return nil
}
