//go:build ros

package rcl

/*
#include <stdlib.h>
#include <rcl/rcl.h>

// take_bytes leaves the message empty if there was none to take.
static rcl_ret_t take_bytes(const rcl_subscription_t *subscription, rcl_serialized_message_t *message, rmw_message_info_t *info) {
	message->buffer_length = 0;
	rcl_ret_t ret = rcl_take_serialized_message(subscription, message, info, NULL);
	return ret == RCL_RET_SUBSCRIPTION_TAKE_FAILED ? RCL_RET_OK : ret;
}
*/
import "C"

import (
	"fmt"
	"unsafe"
)

// Subscription receives one topic. It lasts as long as its node.
type Subscription struct {
	handle  *C.rcl_subscription_t
	topic   string
	handler func([]byte)
	info    *C.rmw_message_info_t // of the latest message
}

// Subscribe has Spin call handler with each serialized message of a topic. The bytes come from the
// network unchecked, and are valid only until the handler returns.
func (e *Executor) Subscribe(topic, typeName string, qos QoS, handler func(message []byte)) (*Subscription, error) {
	support, err := typeSupport("message", typeName)
	if err != nil {
		return nil, err
	}
	options := C.rcl_subscription_get_default_options()
	qos.applyTo(&options.qos)
	handle, err := create(e.node, "subscribe to", topic, C.rcl_get_zero_initialized_subscription(), func(h *C.rcl_subscription_t, name *C.char) C.rcl_ret_t {
		return C.rcl_subscription_init(h, e.node.handle, (*C.rosidl_message_type_support_t)(support), name, &options)
	}, func(h *C.rcl_subscription_t) C.rcl_ret_t { return C.rcl_subscription_fini(h, e.node.handle) })
	if err != nil {
		return nil, err
	}
	s := &Subscription{handle, C.GoString(C.rcl_subscription_get_topic_name(handle)), handler, new(C.rmw_message_info_t)}
	e.subscriptions = append(e.subscriptions, s)
	e.subscriptionHandles = append(e.subscriptionHandles, handle)
	return s, nil
}

// Topic returns the topic's full name after remapping.
func (s *Subscription) Topic() string { return s.topic }

// Sender returns the ID of the publisher of the message that is being handled. Only the handler may call it.
func (s *Subscription) Sender() string {
	id := &s.info.publisher_gid.data
	return string(C.GoBytes(unsafe.Pointer(id), C.int(len(id))))
}

func (s *Subscription) deliver(buf *buffer) error {
	defer buf.trim()
	if err := call("take", func() C.rcl_ret_t { return C.take_bytes(s.handle, buf.message, s.info) }); err != nil {
		return fmt.Errorf("%s: %w", s.topic, err)
	}
	if message := buf.bytes(); len(message) > 0 {
		s.handler(message)
	}
	return nil
}
