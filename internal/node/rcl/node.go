//go:build ros

package rcl

/*
#include <stdlib.h>
#include <rcl/rcl.h>
#include <rcl/logging.h>
#include <rcl/logging_rosout.h>
#include <rcutils/logging.h>

// After Humble, whose rcl_node_init does it, the caller makes and ends the rosout publisher.
static rcl_ret_t switch_rosout(rcl_node_t *node, bool on) {
#if __has_include(<rcl/node_type_cache.h>)
	if (rcl_logging_rosout_enabled()) {
		return on ? rcl_logging_rosout_init_publisher_for_node(node)
		          : rcl_logging_rosout_fini_publisher_for_node(node);
	}
#endif
	return RCL_RET_OK;
}

static void log_text(const rcl_node_t *node, int severity, const char *text) {
	static const rcutils_log_location_t location = {"", "", 0};
	rcutils_log(&location, severity, rcl_node_get_logger_name(node), "%s", text);
}
*/
import "C"

import (
	"errors"
	"slices"
	"sync"
	"unsafe"
)

// Node is a ROS 2 node with a context of its own. rcl's logging is global, so a process has one
// Node at a time. Its methods may be called from any goroutine, but none during or after Close.
type Node struct {
	context *C.rcl_context_t
	handle  *C.rcl_node_t
	args    []string

	logging sync.Mutex // rcl's log handlers are not thread safe

	mu      sync.Mutex     // guards cleanup, and serialises making and ending entities
	cleanup []func() error // run last to first by Close
}

// NewNode joins the ROS graph. args is the whole command line, whose --ros-args may rename the
// node and remap its topics.
func NewNode(name string, args []string) (*Node, error) {
	n := &Node{
		context: inC(C.rcl_get_zero_initialized_context()),
		handle:  inC(C.rcl_get_zero_initialized_node()),
		args:    args,
	}
	n.onClose(func() error { free(n.handle); free(n.context); return nil })
	err := n.initContext()
	if err == nil {
		err = n.initNode(name)
	}
	if err != nil {
		return nil, errors.Join(err, n.Close())
	}
	return n, nil
}

func (n *Node) onClose(f func() error) { n.cleanup = append(n.cleanup, f) }

// acquire calls init and, if that succeeds, has Close call fini.
func (n *Node) acquire(what string, init, fini func() C.rcl_ret_t) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	if err := call(what, init); err != nil {
		return err
	}
	n.onClose(func() error { return call("undo "+what, fini) })
	return nil
}

// create makes an entity in C memory from its zero value, and has Close end and free it. init gets name in C.
func create[T any](n *Node, what, name string, zero T, init func(*T, *C.char) C.rcl_ret_t, fini func(*T) C.rcl_ret_t) (*T, error) {
	handle, cName := inC(zero), C.CString(name)
	defer free(cName)
	err := n.acquire(what+" "+name, func() C.rcl_ret_t { return init(handle, cName) }, func() C.rcl_ret_t {
		defer free(handle)
		return fini(handle)
	})
	if err != nil {
		free(handle)
		return nil, err
	}
	return handle, nil
}

func (n *Node) initContext() error {
	allocator := C.rcutils_get_default_allocator()
	options := inC(C.rcl_get_zero_initialized_init_options())
	defer free(options)
	if err := call("make options", func() C.rcl_ret_t { return C.rcl_init_options_init(options, allocator) }); err != nil {
		return err
	}
	defer C.rcl_init_options_fini(options)

	argv := make([]*C.char, len(n.args))
	for i, arg := range n.args {
		argv[i] = C.CString(arg)
		defer free(argv[i])
	}
	var first **C.char
	if len(argv) > 0 {
		first = &argv[0]
	}
	err := n.acquire("start ROS",
		func() C.rcl_ret_t { return C.rcl_init(C.int(len(argv)), first, options, n.context) },
		func() C.rcl_ret_t {
			if ret := C.rcl_shutdown(n.context); ret != C.RCL_RET_OK {
				return ret
			}
			return C.rcl_context_fini(n.context)
		})
	if err != nil {
		return err
	}
	logAllocator := inC(allocator)
	n.onClose(func() error { free(logAllocator); return nil })
	return n.acquire("configure logging",
		func() C.rcl_ret_t { return C.rcl_logging_configure(&n.context.global_arguments, logAllocator) },
		func() C.rcl_ret_t { return C.rcl_logging_fini() })
}

func (n *Node) initNode(name string) error {
	cName, namespace := C.CString(name), C.CString("")
	defer free(cName)
	defer free(namespace)
	options := C.rcl_node_get_default_options()
	err := n.acquire("create node "+name,
		func() C.rcl_ret_t { return C.rcl_node_init(n.handle, cName, namespace, n.context, &options) },
		func() C.rcl_ret_t { return C.rcl_node_fini(n.handle) })
	if err != nil {
		return err
	}
	return n.acquire("publish /rosout",
		func() C.rcl_ret_t { return C.switch_rosout(n.handle, true) },
		func() C.rcl_ret_t { return C.switch_rosout(n.handle, false) })
}

// Close ends the node with its publishers and executors. No executor may be spinning.
func (n *Node) Close() error {
	n.mu.Lock()
	defer n.mu.Unlock()
	var errs []error
	for _, f := range slices.Backward(n.cleanup) {
		errs = append(errs, f())
	}
	n.cleanup = nil
	return errors.Join(errs...)
}

// Name returns the node's full name after remapping, such as "/robot1/nrto_controller".
func (n *Node) Name() string { return C.GoString(C.rcl_node_get_fully_qualified_name(n.handle)) }

// Args returns the command-line arguments that ROS did not understand, also those after
// --ros-args, without the program's name.
func (n *Node) Args() ([]string, error) {
	parsed, allocator := &n.context.global_arguments, C.rcutils_get_default_allocator()
	var outside, inside *C.int
	err := errors.Join(
		call("list arguments", func() C.rcl_ret_t { return C.rcl_arguments_get_unparsed(parsed, allocator, &outside) }),
		call("list arguments", func() C.rcl_ret_t { return C.rcl_arguments_get_unparsed_ros(parsed, allocator, &inside) }),
	)
	defer free(outside)
	defer free(inside)
	if err != nil {
		return nil, err
	}
	var args []string
	for _, i := range slices.Concat(
		unsafe.Slice(outside, C.rcl_arguments_get_count_unparsed(parsed)),
		unsafe.Slice(inside, C.rcl_arguments_get_count_unparsed_ros(parsed)),
	) {
		if i > 0 {
			args = append(args, n.args[i])
		}
	}
	return args, nil
}

// Severity is the level of a log message.
type Severity int

// The levels of ROS logging.
const (
	Debug Severity = C.RCUTILS_LOG_SEVERITY_DEBUG
	Info  Severity = C.RCUTILS_LOG_SEVERITY_INFO
	Warn  Severity = C.RCUTILS_LOG_SEVERITY_WARN
	Error Severity = C.RCUTILS_LOG_SEVERITY_ERROR
)

// Log writes to the console, the log file and /rosout. It blocks if the console does.
func (n *Node) Log(severity Severity, text string) {
	cText := C.CString(text)
	defer free(cText)
	n.logging.Lock()
	defer n.logging.Unlock()
	C.log_text(n.handle, C.int(severity), cText)
}
