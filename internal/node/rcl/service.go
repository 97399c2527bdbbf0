//go:build ros

package rcl

/*
#include <stdlib.h>
#include <rcl/rcl.h>
#include <rmw/rmw.h>

// take_request leaves the serialized request in out, or nothing if there was none to take.
static rcl_ret_t take_request(const rcl_service_t *service, rmw_request_id_t *id, void *request,
		const void *support, rcl_serialized_message_t *out) {
	out->buffer_length = 0;
	rcl_ret_t ret = rcl_take_request(service, id, request);
	if (ret == RCL_RET_SERVICE_TAKE_FAILED) return RCL_RET_OK;
	return ret == RCL_RET_OK ? rmw_serialize(request, support, out) : ret;
}
*/
import "C"

import (
	"cmp"
	"fmt"
	"unsafe"
)

// serviceDepth is how many requests may wait. It is ROS's figure for parameter services, whose
// clients send in bursts.
const serviceDepth = 1000

// serviceType is a service's type, and those of its two messages.
type serviceType struct {
	support           *C.rosidl_service_type_support_t
	request, response nativeType
}

func loadServiceType(typeName string) (serviceType, error) {
	support, err := typeSupport("service", typeName)
	request, requestErr := loadNativeType(typeName + "_Request")
	response, responseErr := loadNativeType(typeName + "_Response")
	return serviceType{(*C.rosidl_service_type_support_t)(support), request, response}, cmp.Or(err, requestErr, responseErr)
}

// service bridges to bytes through the C layout, as rcl has no serialized calls for services.
type service struct {
	handle *C.rcl_service_t
	name   string
	serviceType
	handler func([]byte) []byte
}

// Serve has Spin answer a service of a type such as "std_srvs/srv/Trigger". The handler maps a
// serialized request, valid until it returns, to a serialized response. Sending that can wait some
// 100 ms for a new client, so services do not belong on an executor with deadlines.
func (e *Executor) Serve(name, typeName string, handler func(request []byte) (response []byte)) error {
	types, err := loadServiceType(typeName)
	if err != nil {
		return err
	}
	options := C.rcl_service_get_default_options()
	options.qos.depth = serviceDepth
	handle, err := create(e.node, "offer", name, C.rcl_get_zero_initialized_service(), func(h *C.rcl_service_t, name *C.char) C.rcl_ret_t {
		return C.rcl_service_init(h, e.node.handle, types.support, name, &options)
	}, func(h *C.rcl_service_t) C.rcl_ret_t { return C.rcl_service_fini(h, e.node.handle) })
	if err != nil {
		return err
	}
	e.services = append(e.services, &service{handle, name, types, handler})
	e.serviceHandles = append(e.serviceHandles, handle)
	return nil
}

func (s *service) answer(buf *buffer) error {
	defer buf.trim()
	request := s.request.create()
	defer s.request.destroy(request)

	var id C.rmw_request_id_t
	err := call("take a request to "+s.name, func() C.rcl_ret_t {
		return C.take_request(s.handle, &id, request, s.request.support, buf.message)
	})
	if err != nil || len(buf.bytes()) == 0 {
		return err
	}
	reply := s.handler(buf.bytes())
	if len(reply) < headerSize {
		return fmt.Errorf("rcl: answer %s: %d bytes are too few for a response", s.name, len(reply))
	}
	return s.response.with(reply, "answer "+s.name, func(response unsafe.Pointer) C.rcl_ret_t {
		return C.rcl_send_response(s.handle, &id, response)
	})
}
