//go:build ros

package rcl

/*
#include <stdlib.h>
#include <rcl/rcl.h>
#include <rcl_action/rcl_action.h>

// wait_for refills the wait set and waits. A timeout is no error.
static rcl_ret_t wait_for(rcl_wait_set_t *set, rcl_guard_condition_t *wake,
		rcl_subscription_t **subscriptions, size_t n_subscriptions,
		rcl_service_t **services, size_t n_services,
		rcl_action_server_t **actions, size_t n_actions, int64_t timeout) {
	rcl_ret_t ret;
	size_t all_subscriptions = n_subscriptions, guards = 1, timers = 0, clients = 0, all_services = n_services;
	for (size_t i = 0; i < n_actions; i++) {
		size_t n[5];
		ret = rcl_action_server_wait_set_get_num_entities(actions[i], &n[0], &n[1], &n[2], &n[3], &n[4]);
		if (ret != RCL_RET_OK) return ret;
		all_subscriptions += n[0], guards += n[1], timers += n[2], clients += n[3], all_services += n[4];
	}
	if (set->size_of_subscriptions != all_subscriptions || set->size_of_services != all_services) {
		ret = rcl_wait_set_resize(set, all_subscriptions, guards, timers, clients, all_services, 0);
	} else {
		ret = rcl_wait_set_clear(set);
	}
	for (size_t i = 0; ret == RCL_RET_OK && i < n_subscriptions; i++) {
		ret = rcl_wait_set_add_subscription(set, subscriptions[i], NULL);
	}
	for (size_t i = 0; ret == RCL_RET_OK && i < n_services; i++) {
		ret = rcl_wait_set_add_service(set, services[i], NULL);
	}
	for (size_t i = 0; ret == RCL_RET_OK && i < n_actions; i++) {
		ret = rcl_action_wait_set_add_action_server(set, actions[i], NULL);
	}
	if (ret == RCL_RET_OK) ret = rcl_wait_set_add_guard_condition(set, wake, NULL);
	if (ret == RCL_RET_OK) ret = rcl_wait(set, timeout);
	return ret == RCL_RET_TIMEOUT ? RCL_RET_OK : ret;
}
*/
import "C"

import (
	"errors"
	"sync"
	"time"
	"unsafe"
)

// Executor waits for messages and requests and calls their handlers. It belongs to one goroutine at
// a time; only Wake and Post may be called from others. A node may have several.
type Executor struct {
	node *Node
	set  *C.rcl_wait_set_t
	wake *C.rcl_guard_condition_t
	buf  *buffer

	subscriptions       []*Subscription
	subscriptionHandles []*C.rcl_subscription_t
	services            []*service
	serviceHandles      []*C.rcl_service_t
	actions             []*action
	actionHandles       []*C.rcl_action_server_t

	mu     sync.Mutex
	posted []func() error
	closed bool
}

// NewExecutor returns an executor with nothing to wait for yet.
func (n *Node) NewExecutor() (*Executor, error) {
	wake, err := create(n, "create a", "guard condition", C.rcl_get_zero_initialized_guard_condition(), func(h *C.rcl_guard_condition_t, _ *C.char) C.rcl_ret_t {
		return C.rcl_guard_condition_init(h, n.context, C.rcl_guard_condition_get_default_options())
	}, func(h *C.rcl_guard_condition_t) C.rcl_ret_t { return C.rcl_guard_condition_fini(h) })
	if err != nil {
		return nil, err
	}
	set, err := create(n, "create a", "wait set", C.rcl_get_zero_initialized_wait_set(), func(h *C.rcl_wait_set_t, _ *C.char) C.rcl_ret_t {
		return C.rcl_wait_set_init(h, 0, 1, 0, 0, 0, 0, n.context, C.rcutils_get_default_allocator())
	}, func(h *C.rcl_wait_set_t) C.rcl_ret_t { return C.rcl_wait_set_fini(h) })
	if err != nil {
		return nil, err
	}
	e := &Executor{node: n, set: set, wake: wake, buf: newBuffer()}
	n.mu.Lock()
	defer n.mu.Unlock()
	n.onClose(func() error {
		e.mu.Lock()
		defer e.mu.Unlock()
		e.closed = true
		e.buf.free()
		return nil
	})
	return e, nil
}

// Spin waits for work, Wake or the timeout, whichever comes first. It then hands over at most one
// message per subscription and one request per service, in the order of their creation, so that a
// flood on one topic starves nothing. After an error the executor is still usable.
func (e *Executor) Spin(timeout time.Duration) error {
	subscriptions, services, actions := e.subscriptions, e.services, e.actions // handlers may add to these
	err := call("wait", func() C.rcl_ret_t {
		return C.wait_for(e.set, e.wake,
			unsafe.SliceData(e.subscriptionHandles), C.size_t(len(subscriptions)),
			unsafe.SliceData(e.serviceHandles), C.size_t(len(services)),
			unsafe.SliceData(e.actionHandles), C.size_t(len(actions)), C.int64_t(max(timeout, 0)))
	})
	if err != nil {
		return err
	}
	for i, ready := range unsafe.Slice(e.set.subscriptions, len(subscriptions)) {
		if ready != nil {
			err = errors.Join(err, subscriptions[i].deliver(e.buf))
		}
	}
	for i, ready := range unsafe.Slice(e.set.services, len(services)) {
		if ready != nil {
			err = errors.Join(err, services[i].answer(e.buf))
		}
	}
	for _, a := range actions {
		err = errors.Join(err, a.work(e.set, e.buf))
	}
	return errors.Join(err, e.runPosted())
}

func (e *Executor) runPosted() (err error) {
	e.mu.Lock()
	posted := e.posted
	e.posted = nil
	e.mu.Unlock()
	for _, job := range posted {
		err = errors.Join(err, job())
	}
	return err
}

// Post has the Spin in progress, or else the next one, run a job and return its error. Jobs run in
// the order of their posting. Any goroutine may call it, and it never waits for one.
func (e *Executor) Post(job func() error) {
	e.mu.Lock()
	e.posted = append(e.posted, job)
	e.mu.Unlock()
	e.Wake()
}

// Wake makes the Spin in progress, or else the next one, stop waiting. Once the node is closed it does nothing.
func (e *Executor) Wake() {
	e.mu.Lock()
	defer e.mu.Unlock()
	if !e.closed {
		// This fails only for a guard condition that is not valid.
		_ = call("wake", func() C.rcl_ret_t { return C.rcl_trigger_guard_condition(e.wake) })
	}
}

// keptBufferSize is the most memory that an executor holds on to between messages.
const keptBufferSize = 1 << 20

// buffer is C memory for one serialized message. The middleware grows it as needed.
type buffer struct{ message *C.rcl_serialized_message_t }

func newBuffer() *buffer {
	b := &buffer{inC(C.rcutils_get_zero_initialized_uint8_array())}
	b.message.allocator = C.rcutils_get_default_allocator()
	return b
}

func (b *buffer) bytes() []byte {
	return unsafe.Slice((*byte)(b.message.buffer), b.message.buffer_length)
}

// trim gives back the memory that a huge message took.
func (b *buffer) trim() {
	if b.message.buffer_capacity > keptBufferSize {
		C.rcutils_uint8_array_resize(b.message, keptBufferSize)
	}
}

func (b *buffer) free() {
	free(b.message.buffer)
	free(b.message)
}
