//go:build ros

package rcl

/*
#cgo LDFLAGS: -lrcl -lrmw -lrmw_implementation -lrcutils -ldl
#include <stdlib.h>
#include <rcl/rcl.h>
*/
import "C"

import (
	"fmt"
	"regexp"
	"runtime"
	"unsafe"
)

// sourceLocation is the tail that rcl adds to each error message.
var sourceLocation = regexp.MustCompile(`, at \S+:\d+`)

// call runs one rcl function and turns its failure into an error that begins with what.
// rcl keeps its error text per thread, so the goroutine stays on its thread until that is read.
func call(what string, f func() C.rcl_ret_t) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	ret := unordered(f)
	if ret == C.RCL_RET_OK {
		return nil
	}
	if !C.rcutils_error_is_set() {
		return fmt.Errorf("rcl: %s: error %d", what, int(ret))
	}
	text := C.rcutils_get_error_string()
	C.rcutils_reset_error()
	return fmt.Errorf("rcl: %s: %s", what, sourceLocation.ReplaceAllString(C.GoString(&text.str[0]), ""))
}

// inC copies a value to C memory, where rcl may keep pointers to it. The caller frees it.
func inC[T any](value T) *T {
	p := (*T)(C.calloc(1, C.size_t(unsafe.Sizeof(value))))
	*p = value
	return p
}

func free[T any](p *T) { C.free(unsafe.Pointer(p)) }
