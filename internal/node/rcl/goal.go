//go:build ros

package rcl

/*
#include <stdlib.h>
#include <rcl/rcl.h>
#include <rcl_action/rcl_action.h>
*/
import "C"

import (
	"errors"
	"time"
	"unsafe"
)

const (
	// askingTime is how long after a goal's end a retiring server waits to be asked for the result.
	askingTime = time.Second
	// deliveryTime is how long it stays after a result has gone out: rcl cannot tell when one has arrived.
	deliveryTime = 200 * time.Millisecond
)

// GoalID is the UUID that a client gives its goal.
type GoalID [16]byte

// Outcome is how a goal ends. Its values are those of action_msgs/GoalStatus.
type Outcome uint8

// The outcomes. Only a goal that a client has asked to cancel can be Canceled.
const (
	Succeeded Outcome = C.GOAL_STATE_SUCCEEDED
	Canceled  Outcome = C.GOAL_STATE_CANCELED
	Aborted   Outcome = C.GOAL_STATE_ABORTED
)

// Goal is an accepted goal of an action. Its methods belong to the goroutine that spins the
// action's executor; others reach them through [Executor.Post].
type Goal struct {
	id     GoalID
	action *action
	// handle is a copy of rcl's, which frees its own without ending it. It is nil once released.
	handle    *C.rcl_action_goal_handle_t
	canceling bool
	waiting   []C.rmw_request_id_t // for the result
	ended     time.Time
	answered  time.Time // when the result last went out
	result    []byte
}

func (a *action) accept(id GoalID) (*Goal, error) {
	g := &Goal{id: id, action: a}
	info := C.rcl_action_get_zero_initialized_goal_info()
	*(*GoalID)(unsafe.Pointer(&info.goal_id)) = id
	err := call("accept a goal of "+a.name, func() C.rcl_ret_t {
		handle := C.rcl_action_accept_new_goal(a.handle, &info)
		if handle == nil {
			return C.RCL_RET_ERROR
		}
		g.handle = inC(*handle)
		a.goals[id] = g
		return C.rcl_action_update_goal_state(g.handle, C.GOAL_EVENT_EXECUTE)
	})
	return g, err
}

func (g *Goal) release() {
	if g.handle != nil {
		C.rcl_action_goal_handle_fini(g.handle)
		free(g.handle)
		g.handle = nil
	}
}

func (g *Goal) state() C.rcl_action_goal_state_t {
	var state C.rcl_action_goal_state_t
	if g.handle != nil {
		C.rcl_action_goal_handle_get_status(g.handle, &state)
	}
	return state
}

// ID returns the goal's identifier. Any goroutine may call it.
func (g *Goal) ID() GoalID { return g.id }

// Report publishes a serialized feedback message: the goal's identifier and then the feedback's
// fields. It does nothing once the goal has ended.
func (g *Goal) Report(message []byte) error {
	if !g.ended.IsZero() {
		return nil
	}
	a := g.action
	return a.feedback.with(message, "send feedback of "+a.name, func(feedback unsafe.Pointer) C.rcl_ret_t {
		return C.rcl_action_publish_feedback(a.handle, feedback)
	})
}

// End ends the goal, unless it has ended. It keeps the response, which is serialized as the outcome
// in one byte and then the result's fields.
func (g *Goal) End(outcome Outcome, response []byte) error {
	if !g.ended.IsZero() {
		return nil
	}
	a, event := g.action, C.rcl_action_goal_event_t(C.GOAL_EVENT_ABORT)
	switch outcome {
	case Succeeded:
		event = C.GOAL_EVENT_SUCCEED
	case Canceled:
		event = C.GOAL_EVENT_CANCELED
	case Aborted:
	}
	if err := call("end a goal of "+a.name, func() C.rcl_ret_t { return C.rcl_action_update_goal_state(g.handle, event) }); err != nil {
		return err
	}
	g.ended, g.result = time.Now(), response
	var err error
	for _, caller := range g.waiting {
		err = errors.Join(err, g.answer(caller))
	}
	g.waiting = nil
	return errors.Join(err, a.publishStates(),
		call("retire a goal of "+a.name, func() C.rcl_ret_t { return C.rcl_action_notify_goal_done(a.handle) }))
}

// answer sends the result of a goal that has ended.
func (g *Goal) answer(caller C.rmw_request_id_t) error {
	g.answered = time.Now()
	return g.action.sendResult(caller, g.result)
}

// owed returns until when the server must stay for a goal that has ended to be heard of.
func (g *Goal) owed() time.Time {
	if g.answered.IsZero() {
		return g.ended.Add(askingTime)
	}
	return g.answered.Add(deliveryTime)
}

// Retire is an executor's last call. It runs the jobs that are posted, and aborts every goal that
// has not ended, with a response as for [Goal.End]. A client that gets no result waits for ever, so
// it then rejects new goals and serves on while a result is owed, for about a second at most.
func (e *Executor) Retire(response []byte) error {
	err := e.runPosted()
	var goals []*Goal
	for _, a := range e.actions {
		a.handler.Admit = func() bool { return false }
		for _, g := range a.goals {
			err, goals = errors.Join(err, g.End(Aborted, response)), append(goals, g)
		}
	}
	for last := time.Now().Add(askingTime + deliveryTime); ; {
		var wait time.Duration
		for _, g := range goals {
			wait = max(wait, time.Until(g.owed()))
		}
		if wait = min(wait, time.Until(last)); wait <= 0 {
			return err
		}
		if failure := e.Spin(wait); failure != nil {
			return errors.Join(err, failure)
		}
	}
}
