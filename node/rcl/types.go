//go:build ros

package rcl

/*
#include <dlfcn.h>
#include <stdlib.h>

static void *call_getter(void *f) { return ((void *(*)(void))f)(); }
static void call_destructor(void *f, void *object) { ((void (*)(void *))f)(object); }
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

// typeSupport returns the type support handle of a type, whose kind is "message" or "service".
func typeSupport(kind, typeName string) (unsafe.Pointer, error) {
	getter, err := symbol(typeName, "rosidl_typesupport_c", "rosidl_typesupport_c__get_"+kind+"_type_support_handle__", "")
	if err != nil {
		return nil, err
	}
	return C.call_getter(getter), nil
}

// nativeType makes and frees messages in their C layout, which only services need.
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

// CheckType returns an error that wraps [ErrNoType] unless a message type can be loaded.
func CheckType(typeName string) error {
	_, err := typeSupport("message", typeName)
	return err
}
