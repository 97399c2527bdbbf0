//go:build ros

package rcl

/*
#include <rcl/rcl.h>
#include <rcl_yaml_param_parser/parser.h>
*/
import "C"

import (
	"unsafe"

	"github.com/nrto-go/nrto/internal/node/nodename"
)

// Override is a parameter value from the command line or from a parameter file.
type Override struct {
	Section string // the node name or pattern that it is filed under; "/**" for a plain -p
	Name    string
	Value   any  // bool, int64, float64, string, or a slice of one of those
	Applies bool // whether Section covers this node
}

// Overrides returns what --ros-args gave, for any node, in rcl's order.
//
// Deprecated: rcl merges the values of a name by section and by type, so this may not give the last.
func (n *Node) Overrides() ([]Override, error) {
	var params *C.rcl_params_t
	err := call("read parameters", func() C.rcl_ret_t {
		return C.rcl_arguments_get_param_overrides(&n.context.global_arguments, &params)
	})
	if err != nil || params == nil {
		return nil, err
	}
	defer C.rcl_yaml_node_struct_fini(params)
	return n.flatten(params), nil
}

// OverridesIn returns what one parameter file holds.
//
// Deprecated: it has the fault of [Node.Overrides].
func (n *Node) OverridesIn(file string) ([]Override, error) {
	cFile := C.CString(file)
	defer free(cFile)
	params := C.rcl_yaml_node_struct_init(C.rcutils_get_default_allocator())
	defer C.rcl_yaml_node_struct_fini(params)
	err := call("read "+file, func() C.rcl_ret_t {
		if !C.rcl_parse_yaml_file(cFile, params) {
			return C.RCL_RET_ERROR
		}
		return C.RCL_RET_OK
	})
	if err != nil {
		return nil, err
	}
	return n.flatten(params), nil
}

func (n *Node) flatten(params *C.rcl_params_t) []Override {
	var overrides []Override
	sections := unsafe.Slice(params.params, params.num_nodes)
	for i, section := range goStrings(params.node_names, params.num_nodes) {
		applies := nodename.Matches(section, n.Name())
		values := unsafe.Slice(sections[i].parameter_values, sections[i].num_params)
		for j, name := range goStrings(sections[i].parameter_names, sections[i].num_params) {
			overrides = append(overrides, Override{section, name, goValue(&values[j]), applies})
		}
	}
	return overrides
}

func goValue(v *C.rcl_variant_t) any {
	switch {
	case v.bool_value != nil:
		return bool(*v.bool_value)
	case v.integer_value != nil:
		return int64(*v.integer_value)
	case v.double_value != nil:
		return float64(*v.double_value)
	case v.string_value != nil:
		return C.GoString(v.string_value)
	case v.bool_array_value != nil:
		return convert(v.bool_array_value.values, v.bool_array_value.size, func(b C.bool) bool { return bool(b) })
	case v.integer_array_value != nil:
		return convert(v.integer_array_value.values, v.integer_array_value.size, func(i C.int64_t) int64 { return int64(i) })
	case v.double_array_value != nil:
		return convert(v.double_array_value.values, v.double_array_value.size, func(d C.double) float64 { return float64(d) })
	case v.string_array_value != nil:
		return goStrings(v.string_array_value.data, v.string_array_value.size)
	default: // rcl leaves an empty list without a type
		return []string{}
	}
}
