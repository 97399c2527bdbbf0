//go:build ros

package rcl

/*
#include <dlfcn.h>
#include <stdlib.h>
#include <rcl/rcl.h>
#include <rmw/rmw.h>
#include <rosidl_typesupport_introspection_c/message_introspection.h>

static void *call_getter(void *f) { return ((void *(*)(void))f)(); }
static void call_destructor(void *f, void *object) { ((void (*)(void *))f)(object); }

static rcl_ret_t deserialize(uint8_t *data, size_t size, const void *support, void *message) {
	rcl_serialized_message_t in = rmw_get_zero_initialized_serialized_message();
	in.buffer = data;
	in.buffer_length = in.buffer_capacity = size;
	in.allocator = rcutils_get_default_allocator();
	return rmw_deserialize(&in, support, message);
}

// member_name returns NULL past the last member.
static const char *member_name(const rosidl_message_type_support_t *introspection, uint32_t i) {
	const rosidl_typesupport_introspection_c__MessageMembers *members = introspection->data;
	return i < members->member_count_ ? members->members_[i].name_ : NULL;
}
*/
import "C"

import (
	"errors"
	"fmt"
	"strings"
	"unsafe"
)

// ErrNoType is the cause when a message or service type is not installed.
var ErrNoType = errors.New("type is not installed")

// symbol finds prefix + "pkg__kind__Name" + suffix in one of the libraries that rosidl generates for
// the type "pkg/kind/Name". The library stays loaded.
func symbol(typeName, library, prefix, suffix string) (unsafe.Pointer, error) {
	parts := strings.Split(typeName, "/")
	if len(parts) != 3 {
		return nil, fmt.Errorf("rcl: type %q is not of the form package/kind/Name", typeName)
	}
	file := "lib" + parts[0] + "__" + library + ".so"
	cFile, cName := C.CString(file), C.CString(prefix+strings.Join(parts, "__")+suffix)
	defer free(cFile)
	defer free(cName)
	handle := C.dlopen(cFile, C.RTLD_LAZY)
	if handle == nil {
		return nil, fmt.Errorf("rcl: %s: %w: cannot load %s from LD_LIBRARY_PATH", typeName, ErrNoType, file)
	}
	address := C.dlsym(handle, cName)
	if address == nil {
		return nil, fmt.Errorf("rcl: %s: %w: %s lacks it", typeName, ErrNoType, file)
	}
	return address, nil
}

// typeSupport returns the type support handle of a type, whose kind is "message", "service" or "action".
func typeSupport(kind, typeName string) (unsafe.Pointer, error) {
	getter, err := symbol(typeName, "rosidl_typesupport_c", "rosidl_typesupport_c__get_"+kind+"_type_support_handle__", "")
	if err != nil {
		return nil, err
	}
	return C.call_getter(getter), nil
}

// nativeType makes and frees messages in their C layout, which only services and actions need.
type nativeType struct {
	support, constructor, destructor unsafe.Pointer
}

func loadNativeType(typeName string) (t nativeType, err error) {
	if t.support, err = typeSupport("message", typeName); err != nil {
		return t, err
	}
	if t.constructor, err = symbol(typeName, "rosidl_generator_c", "", "__create"); err != nil {
		return t, err
	}
	t.destructor, err = symbol(typeName, "rosidl_generator_c", "", "__destroy")
	return t, err
}

func (t nativeType) create() unsafe.Pointer { return C.call_getter(t.constructor) }

func (t nativeType) destroy(message unsafe.Pointer) { C.call_destructor(t.destructor, message) }

// with calls send with a message that is read from data, or is blank if data is nil.
func (t nativeType) with(data []byte, what string, send func(message unsafe.Pointer) C.rcl_ret_t) error {
	message := t.create()
	defer t.destroy(message)
	return call(what, func() C.rcl_ret_t {
		if data != nil {
			if ret := C.deserialize((*C.uint8_t)(unsafe.SliceData(data)), C.size_t(len(data)), t.support, message); ret != C.RCL_RET_OK {
				return ret
			}
		}
		return send(message)
	})
}

// Members returns the names of an installed message type's fields, in their order on the wire. The
// parts of a service or an action are types too, as in "nav2_msgs/action/FollowPath_Feedback".
func Members(typeName string) ([]string, error) {
	const library = "rosidl_typesupport_introspection_c"
	getter, err := symbol(typeName, library, library+"__get_message_type_support_handle__", "")
	if err != nil {
		return nil, err
	}
	introspection := (*C.rosidl_message_type_support_t)(C.call_getter(getter))
	var names []string
	for i := C.uint32_t(0); C.member_name(introspection, i) != nil; i++ {
		names = append(names, C.GoString(C.member_name(introspection, i)))
	}
	return names, nil
}

// CheckType returns an error that wraps [ErrNoType] unless a message type can be loaded.
func CheckType(typeName string) error {
	_, err := typeSupport("message", typeName)
	return err
}
