//go:build ros

package rcl

/*
#include <stdlib.h>
#include <rcl/rcl.h>

static rcl_ret_t publish_bytes(const rcl_publisher_t *publisher, uint8_t *data, size_t size) {
	rcl_serialized_message_t message = rmw_get_zero_initialized_serialized_message();
	message.buffer = data;
	message.buffer_length = message.buffer_capacity = size;
	message.allocator = rcutils_get_default_allocator();
	return rcl_publish_serialized_message(publisher, &message, NULL);
}
*/
import "C"

import (
	"fmt"
	"time"
	"unsafe"
)

// headerSize is the length of CDR's encapsulation header.
const headerSize = 4

// QoS is a quality of service. Its zero value is ROS's default: reliable, volatile, ten deep.
type QoS struct {
	Depth          int  // how many messages are kept; 0 means 10
	BestEffort     bool // lost messages are not sent again
	TransientLocal bool // late joiners get the messages kept
}

func (q QoS) applyTo(profile *C.rmw_qos_profile_t) {
	if q.Depth > 0 {
		profile.depth = C.size_t(q.Depth)
	}
	if q.BestEffort {
		profile.reliability = C.RMW_QOS_POLICY_RELIABILITY_BEST_EFFORT
	}
	if q.TransientLocal {
		profile.durability = C.RMW_QOS_POLICY_DURABILITY_TRANSIENT_LOCAL
	}
}

// Publisher sends messages on one topic. Its methods may be called from any goroutine, but none
// during Close.
type Publisher struct {
	node   *Node
	handle *C.rcl_publisher_t // nil once closed
	topic  string
}

// NewPublisher advertises a topic, whose name is expanded and remapped as usual.
func (n *Node) NewPublisher(topic, typeName string, qos QoS) (*Publisher, error) {
	support, err := typeSupport("message", typeName)
	if err != nil {
		return nil, err
	}
	cTopic := C.CString(topic)
	defer free(cTopic)
	options := C.rcl_publisher_get_default_options()
	qos.applyTo(&options.qos)
	p := &Publisher{node: n, handle: inC(C.rcl_get_zero_initialized_publisher())}
	err = n.acquire("advertise "+topic, func() C.rcl_ret_t {
		return C.rcl_publisher_init(p.handle, n.handle, (*C.rosidl_message_type_support_t)(support), cTopic, &options)
	}, p.fini)
	if err != nil {
		free(p.handle)
		return nil, err
	}
	p.topic = C.GoString(C.rcl_publisher_get_topic_name(p.handle))
	return p, nil
}

// Topic returns the topic's full name after remapping.
func (p *Publisher) Topic() string { return p.topic }

// Publish sends one serialized message. It does not keep the slice.
func (p *Publisher) Publish(message []byte) error {
	if len(message) < headerSize {
		return fmt.Errorf("rcl: publish on %s: %d bytes are too few for a message", p.topic, len(message))
	}
	err := call("publish", func() C.rcl_ret_t {
		return C.publish_bytes(p.handle, (*C.uint8_t)(unsafe.SliceData(message)), C.size_t(len(message)))
	})
	if err != nil {
		return fmt.Errorf("%s: %w", p.topic, err)
	}
	return nil
}

// Matched returns the number of subscriptions that agree with the publisher in type and QoS.
func (p *Publisher) Matched() int {
	var count C.size_t
	if call("count", func() C.rcl_ret_t { return C.rcl_publisher_get_subscription_count(p.handle, &count) }) != nil {
		return 0
	}
	return int(count)
}

// Flush waits until every reliable subscriber has acknowledged all that was published, and
// reports whether that happened in time.
func (p *Publisher) Flush(timeout time.Duration) bool {
	return call("flush", func() C.rcl_ret_t {
		return C.rcl_publisher_wait_for_all_acked(p.handle, C.rcl_duration_value_t(max(timeout, 0)))
	}) == nil
}

// Close withdraws the publisher before its node ends, so that the topic may take another type.
func (p *Publisher) Close() error {
	p.node.mu.Lock()
	defer p.node.mu.Unlock()
	return call("withdraw "+p.topic, p.fini)
}

func (p *Publisher) fini() C.rcl_ret_t {
	if p.handle == nil {
		return C.RCL_RET_OK
	}
	ret := C.rcl_publisher_fini(p.handle, p.node.handle)
	free(p.handle)
	p.handle = nil
	return ret
}
