//go:build ros

package rcl

/*
#cgo LDFLAGS: -lrcl_action
#include <stdlib.h>
#include <rcl/rcl.h>
#include <rcl_action/rcl_action.h>
#include <rmw/rmw.h>

static rcl_ret_t publish_goal_states(const rcl_action_server_t *server) {
	rcl_action_goal_status_array_t states = rcl_action_get_zero_initialized_goal_status_array();
	rcl_ret_t ret = rcl_action_get_goal_status_array(server, &states);
	if (ret != RCL_RET_OK) return ret;
	ret = rcl_action_publish_status(server, &states.msg);
	if (states.msg.status_list.data != NULL && rcl_action_goal_status_array_fini(&states) != RCL_RET_OK) return RCL_RET_ERROR;
	return ret;
}

// answer_cancel moves the goals that a request names to the state "canceling", and answers it.
static rcl_ret_t answer_cancel(rcl_action_server_t *server) {
	rmw_request_id_t id;
	rcl_action_cancel_request_t request = rcl_action_get_zero_initialized_cancel_request();
	rcl_ret_t ret = rcl_action_take_cancel_request(server, &id, &request);
	if (ret == RCL_RET_ACTION_SERVER_TAKE_FAILED) return RCL_RET_OK;
	if (ret != RCL_RET_OK) return ret;
	rcl_action_cancel_response_t response = rcl_action_get_zero_initialized_cancel_response();
	rcl_action_goal_handle_t **handles = NULL;
	size_t count = 0;
	ret = rcl_action_process_cancel_request(server, &request, &response);
	if (ret == RCL_RET_OK) ret = rcl_action_server_get_goal_handles(server, &handles, &count);
	for (size_t i = 0; ret == RCL_RET_OK && i < count; i++) {
		rcl_action_goal_info_t info;
		ret = rcl_action_goal_handle_get_info(handles[i], &info);
		for (size_t j = 0; ret == RCL_RET_OK && j < response.msg.goals_canceling.size; j++) {
			if (uuidcmp(info.goal_id.uuid, response.msg.goals_canceling.data[j].goal_id.uuid)) {
				ret = rcl_action_update_goal_state(handles[i], GOAL_EVENT_CANCEL_GOAL);
			}
		}
	}
	if (ret == RCL_RET_OK) ret = rcl_action_send_cancel_response(server, &id, &response.msg);
	if (response.msg.goals_canceling.data != NULL && rcl_action_cancel_response_fini(&response) != RCL_RET_OK) return RCL_RET_ERROR;
	return ret;
}
*/
import "C"

import (
	"errors"
	"maps"
	"time"
	"unsafe"

	"github.com/nrto-go/nrto/internal/format/cdr"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

const (
	// listedTime is how long a goal that has ended stays on the action's status topic. It is short,
	// because the whole list goes out at every change.
	listedTime = 10 * time.Second
	// resultTime is how long after its end a goal's result can be fetched.
	resultTime = time.Minute
)

// ActionHandler is what an action server asks of its owner. Spin calls it, so it must not block.
type ActionHandler struct {
	// Admit says whether to accept a goal.
	Admit func() bool
	// Begin gets a goal once its client has been told, with the serialized request: the goal's
	// identifier and then its fields. The bytes are valid only until it returns.
	Begin func(goal *Goal, request []byte)
	// Cancel says that a client has been promised the end of a goal.
	Cancel func(goal *Goal)
}

// action is an action server.
type action struct {
	handle  *C.rcl_action_server_t
	name    string
	handler ActionHandler
	goals   map[GoalID]*Goal

	goalRequest, goalResponse, resultRequest, resultResponse, feedback nativeType
}

// ServeAction has Spin serve an action of a type such as "nav2_msgs/action/FollowPath". The name is
// taken as it is given: rcl remaps it only in some distros, so pass it through [Node.Resolve] first.
func (e *Executor) ServeAction(name, typeName string, handler ActionHandler) error {
	support, err := typeSupport("action", typeName)
	if err != nil {
		return err
	}
	a := &action{name: name, handler: handler, goals: map[GoalID]*Goal{}}
	for suffix, native := range map[string]*nativeType{
		"_SendGoal_Request": &a.goalRequest, "_SendGoal_Response": &a.goalResponse,
		"_GetResult_Request": &a.resultRequest, "_GetResult_Response": &a.resultResponse,
		"_FeedbackMessage": &a.feedback,
	} {
		if *native, err = loadNativeType(typeName + suffix); err != nil {
			return err
		}
	}
	clock, err := create(e.node, "create a", "clock", C.rcl_clock_t{}, func(h *C.rcl_clock_t, _ *C.char) C.rcl_ret_t {
		return C.rcl_system_clock_init(h, new(C.rcutils_get_default_allocator()))
	}, func(h *C.rcl_clock_t) C.rcl_ret_t { return C.rcl_clock_fini(h) })
	if err != nil {
		return err
	}
	options := C.rcl_action_server_get_default_options()
	options.result_timeout.nanoseconds = C.rcl_duration_value_t(listedTime)
	options.goal_service_qos.depth, options.result_service_qos.depth = serviceDepth, serviceDepth
	a.handle, err = create(e.node, "offer", name, C.rcl_action_get_zero_initialized_server(), func(h *C.rcl_action_server_t, name *C.char) C.rcl_ret_t {
		return C.rcl_action_server_init(h, e.node.handle, clock, (*C.rosidl_action_type_support_t)(support), name, &options)
	}, func(h *C.rcl_action_server_t) C.rcl_ret_t {
		for _, g := range a.goals {
			g.release()
		}
		return C.rcl_action_server_fini(h, e.node.handle)
	})
	if err != nil {
		return err
	}
	e.actions, e.actionHandles = append(e.actions, a), append(e.actionHandles, a.handle)
	return nil
}

// work does what a wait has found to do.
func (a *action) work(set *C.rcl_wait_set_t, buf *buffer) error {
	var goal, cancel, result, expired C.bool
	err := call("poll "+a.name, func() C.rcl_ret_t {
		return C.rcl_action_server_wait_set_get_entities_ready(set, a.handle, &goal, &cancel, &result, &expired)
	})
	if goal {
		err = errors.Join(err, a.takeGoal(buf))
	}
	if cancel {
		err = errors.Join(err, a.takeCancel())
	}
	if result {
		err = errors.Join(err, a.takeResultRequest())
	}
	if expired {
		err = errors.Join(err, a.expire())
	}
	return err
}

// take runs one of rcl_action's functions that take a request, and reports whether there was one.
func (a *action) take(f func() C.rcl_ret_t) (taken bool, err error) {
	err = call("take a request to "+a.name, func() C.rcl_ret_t {
		ret := f()
		if taken = ret == C.RCL_RET_OK; ret == C.RCL_RET_ACTION_SERVER_TAKE_FAILED {
			return C.RCL_RET_OK
		}
		return ret
	})
	return taken, err
}

// takeGoal answers before it looks at more than the goal's identifier, which is the first member
// of every action's requests.
func (a *action) takeGoal(buf *buffer) error {
	request := a.goalRequest.create()
	defer a.goalRequest.destroy(request)
	var caller C.rmw_request_id_t
	if taken, err := a.take(func() C.rcl_ret_t { return C.rcl_action_take_goal_request(a.handle, &caller, request) }); !taken {
		return err
	}
	id := *(*GoalID)(request)
	accepted := a.goals[id] == nil && a.handler.Admit()
	answer := cdr.Append(nil, &accepted, new(msgs.TimeAt(time.Now().UnixNano()))) // as for every action
	// A goal whose client has not heard of it is not begun: nobody could cancel it.
	err := a.goalResponse.with(answer, "answer "+a.name, func(response unsafe.Pointer) C.rcl_ret_t {
		return C.rcl_action_send_goal_response(a.handle, &caller, response)
	})
	if err != nil || !accepted {
		return err
	}
	g, err := a.accept(id)
	if err != nil {
		return err
	}
	defer buf.trim()
	buf.message.buffer_length = 0
	err = call("read a goal of "+a.name, func() C.rcl_ret_t {
		return C.rmw_serialize(request, (*C.rosidl_message_type_support_t)(a.goalRequest.support), buf.message)
	})
	a.handler.Begin(g, buf.bytes())
	return errors.Join(err, a.publishStates())
}

func (a *action) takeCancel() error {
	err := call("cancel a goal of "+a.name, func() C.rcl_ret_t { return C.answer_cancel(a.handle) })
	for _, g := range a.goals {
		if !g.canceling && g.state() == C.GOAL_STATE_CANCELING {
			g.canceling = true
			a.handler.Cancel(g)
		}
	}
	return errors.Join(err, a.publishStates())
}

func (a *action) takeResultRequest() error {
	request := a.resultRequest.create()
	defer a.resultRequest.destroy(request)
	var caller C.rmw_request_id_t
	if taken, err := a.take(func() C.rcl_ret_t { return C.rcl_action_take_result_request(a.handle, &caller, request) }); !taken {
		return err
	}
	switch g := a.goals[*(*GoalID)(request)]; {
	case g == nil:
		return a.sendResult(caller, nil) // a blank response has the status "unknown"
	case g.ended.IsZero():
		g.waiting = append(g.waiting, caller)
		return nil
	default:
		return g.answer(caller)
	}
}

func (a *action) sendResult(caller C.rmw_request_id_t, result []byte) error {
	return a.resultResponse.with(result, "send a result of "+a.name, func(response unsafe.Pointer) C.rcl_ret_t {
		return C.rcl_action_send_result_response(a.handle, &caller, response)
	})
}

func (a *action) publishStates() error {
	return call("publish the goals of "+a.name, func() C.rcl_ret_t { return C.publish_goal_states(a.handle) })
}

// expire takes old goals off the status topic, and forgets still older results.
func (a *action) expire() error {
	for {
		var info C.rcl_action_goal_info_t
		var count C.size_t
		err := call("expire goals of "+a.name, func() C.rcl_ret_t { return C.rcl_action_expire_goals(a.handle, &info, 1, &count) })
		if err != nil || count == 0 {
			maps.DeleteFunc(a.goals, func(_ GoalID, g *Goal) bool { return g.handle == nil && time.Since(g.ended) > resultTime })
			return err
		}
		if g := a.goals[*(*GoalID)(unsafe.Pointer(&info.goal_id))]; g != nil {
			g.release()
		}
	}
}
