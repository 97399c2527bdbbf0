//go:build ros

package rcl

/*
#include <stdlib.h>
#include <rcl/rcl.h>
#include <rcl/graph.h>
*/
import "C"

import (
	"path"
	"unsafe"
)

// Endpoint is a publisher or subscription that discovery has found, whether or not it matches ours.
type Endpoint struct {
	Node string // full name
	Type string
	QoS  QoS // its Depth is not known
}

// Resolve returns the full name that a topic would have after expansion and remapping.
func (n *Node) Resolve(topic string) (string, error) {
	cTopic := C.CString(topic)
	defer free(cTopic)
	var name *C.char
	err := call("resolve "+topic, func() C.rcl_ret_t {
		return C.rcl_node_resolve_name(n.handle, cTopic, C.rcutils_get_default_allocator(), false, false, &name)
	})
	defer free(name)
	return C.GoString(name), err
}

// Publishers lists who publishes a topic, given by its full name.
func (n *Node) Publishers(topic string) ([]Endpoint, error) { return n.endpoints(topic, true) }

// Subscribers lists who subscribes to a topic, given by its full name.
func (n *Node) Subscribers(topic string) ([]Endpoint, error) { return n.endpoints(topic, false) }

func (n *Node) endpoints(topic string, publishers bool) ([]Endpoint, error) {
	cTopic := C.CString(topic)
	defer free(cTopic)
	allocator := C.rcutils_get_default_allocator()
	found := C.rmw_get_zero_initialized_topic_endpoint_info_array()
	err := call("look up "+topic, func() C.rcl_ret_t {
		if publishers {
			return C.rcl_get_publishers_info_by_topic(n.handle, &allocator, cTopic, false, &found)
		}
		return C.rcl_get_subscriptions_info_by_topic(n.handle, &allocator, cTopic, false, &found)
	})
	if err != nil {
		return nil, err
	}
	defer C.rmw_topic_endpoint_info_array_fini(&found, &allocator)
	var endpoints []Endpoint
	for _, info := range unsafe.Slice(found.info_array, found.size) {
		endpoints = append(endpoints, Endpoint{
			Node: path.Join(C.GoString(info.node_namespace), C.GoString(info.node_name)),
			Type: C.GoString(info.topic_type),
			QoS: QoS{
				BestEffort:     info.qos_profile.reliability == C.RMW_QOS_POLICY_RELIABILITY_BEST_EFFORT,
				TransientLocal: info.qos_profile.durability == C.RMW_QOS_POLICY_DURABILITY_TRANSIENT_LOCAL,
			},
		})
	}
	return endpoints, nil
}

// Topics maps the full name of each topic in the graph to the types in use on it.
func (n *Node) Topics() (map[string][]string, error) {
	allocator := C.rcutils_get_default_allocator()
	found := C.rmw_get_zero_initialized_names_and_types()
	err := call("list topics", func() C.rcl_ret_t {
		return C.rcl_get_topic_names_and_types(n.handle, &allocator, false, &found)
	})
	if err != nil {
		return nil, err
	}
	defer C.rcl_names_and_types_fini(&found)
	topics := make(map[string][]string)
	types := unsafe.Slice(found.types, found.names.size)
	for i, name := range goStrings(found.names.data, found.names.size) {
		topics[name] = goStrings(types[i].data, types[i].size)
	}
	return topics, nil
}

func goStrings(data **C.char, size C.size_t) []string {
	texts := make([]string, size)
	for i, text := range unsafe.Slice(data, size) {
		texts[i] = C.GoString(text)
	}
	return texts
}
