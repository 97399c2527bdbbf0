//go:build ros

package rcl

/*
#include <stdlib.h>
#include <rcl/graph.h>
#include <rcl/rcl.h>
#include <rmw/rmw.h>

// client_take leaves the serialized response to a request in out, or nothing if it has not come.
static rcl_ret_t client_take(const rcl_client_t *client, void *response, const void *support,
		int64_t sequence, rcl_serialized_message_t *out) {
	rmw_request_id_t id;
	out->buffer_length = 0;
	rcl_ret_t ret = rcl_take_response(client, &id, response);
	if (ret == RCL_RET_CLIENT_TAKE_FAILED || (ret == RCL_RET_OK && id.sequence_number != sequence)) return RCL_RET_OK;
	return ret == RCL_RET_OK ? rmw_serialize(response, support, out) : ret;
}
*/
import "C"

import (
	"context"
	"fmt"
	"slices"
	"time"
	"unsafe"
)

// pollPeriod is how often a call looks for its response.
const pollPeriod = 10 * time.Millisecond

// Client calls a service. It polls, so it needs no executor and suits rare calls. It belongs to
// one goroutine at a time.
type Client struct {
	node   *Node
	handle *C.rcl_client_t
	name   string
	serviceType
}

// NewClient returns a client of a service of a type such as "std_srvs/srv/Trigger".
func (n *Node) NewClient(name, typeName string) (*Client, error) {
	types, err := loadServiceType(typeName)
	if err != nil {
		return nil, err
	}
	options := C.rcl_client_get_default_options()
	handle, err := create(n, "become a client of", name, C.rcl_get_zero_initialized_client(), func(h *C.rcl_client_t, name *C.char) C.rcl_ret_t {
		return C.rcl_client_init(h, n.handle, types.support, name, &options)
	}, func(h *C.rcl_client_t) C.rcl_ret_t { return C.rcl_client_fini(h, n.handle) })
	if err != nil {
		return nil, err
	}
	return &Client{n, handle, name, types}, nil
}

// IsOffered reports whether a server is in sight.
func (c *Client) IsOffered() bool {
	var offered C.bool
	err := call("look for "+c.name, func() C.rcl_ret_t { return C.rcl_service_server_is_available(c.node.handle, c.handle, &offered) })
	return err == nil && bool(offered)
}

// Call sends a serialized request once, and returns the serialized response.
func (c *Client) Call(ctx context.Context, request []byte) ([]byte, error) {
	if len(request) < headerSize {
		return nil, fmt.Errorf("rcl: call %s: %d bytes are too few for a request", c.name, len(request))
	}
	out, buf := c.response.create(), newBuffer()
	defer c.response.destroy(out)
	defer buf.free()
	var sequence C.int64_t
	err := c.request.with(request, "call "+c.name, func(in unsafe.Pointer) C.rcl_ret_t {
		return C.rcl_send_request(c.handle, in, &sequence)
	})
	if err != nil {
		return nil, err
	}
	for {
		err := call("take an answer from "+c.name, func() C.rcl_ret_t {
			return C.client_take(c.handle, out, c.response.support, sequence, buf.message)
		})
		if err != nil || len(buf.bytes()) > 0 {
			return slices.Clone(buf.bytes()), err
		}
		select {
		case <-ctx.Done():
			return nil, fmt.Errorf("no answer from %s: %w", c.name, ctx.Err())
		case <-time.After(pollPeriod):
		}
	}
}
