// Package driver binds the part of the CUDA driver API that the back end uses.
package driver

import (
	"errors"
	"fmt"
	"reflect"
	"unsafe"

	"github.com/nrto-go/nrto/cuda/internal/dynlib"
)

// System is the name under which NVIDIA's driver installs its library.
const System = "libcuda.so.1"

// ErrMissing says that there is no driver to load.
var ErrMissing = errors.New("the NVIDIA driver is missing")

// Pointer is an address on the device, a CUdeviceptr.
type Pointer uint64

type (
	result int32   // CUresult
	handle uintptr // CUcontext, CUmodule, CUfunction or CUstream
)

// Values from cuda.h.
const (
	success       result = 0
	errorNotReady result = 600

	attributeUnifiedAddressing = 41
	attributeCapabilityMajor   = 75
	attributeCapabilityMinor   = 76
	attributeMaxThreads        = 0 // of a function
	contextBlockingSync        = 4
	streamNonBlocking          = 1
)

// api names each symbol with its version: the bare names of some are the
// 32-bit interface of early drivers.
type api struct {
	Init               func(flags uint32) result                                       `c:"cuInit"`
	DriverGetVersion   func(version *int32) result                                     `c:"cuDriverGetVersion"`
	GetErrorString     func(code result, text **byte) result                           `c:"cuGetErrorString"`
	DeviceGet          func(device *int32, ordinal int32) result                       `c:"cuDeviceGet"`
	DeviceGetAttribute func(value *int32, attribute, device int32) result              `c:"cuDeviceGetAttribute"`
	CtxCreate          func(context *handle, flags uint32, device int32) result        `c:"cuCtxCreate_v2"`
	CtxDestroy         func(context handle) result                                     `c:"cuCtxDestroy_v2"`
	ModuleLoadData     func(module *handle, image string) result                       `c:"cuModuleLoadData"`
	ModuleGetFunction  func(function *handle, module handle, name string) result       `c:"cuModuleGetFunction"`
	FuncGetAttribute   func(value *int32, attribute int32, function handle) result     `c:"cuFuncGetAttribute"`
	StreamCreate       func(stream *handle, flags uint32) result                       `c:"cuStreamCreate"`
	StreamQuery        func(stream handle) result                                      `c:"cuStreamQuery"`
	MemAlloc           func(p *Pointer, bytes uint64) result                           `c:"cuMemAlloc_v2"`
	MemFree            func(p Pointer) result                                          `c:"cuMemFree_v2"`
	MemAllocHost       func(p *unsafe.Pointer, bytes uint64) result                    `c:"cuMemAllocHost_v2"`
	MemFreeHost        func(p unsafe.Pointer) result                                   `c:"cuMemFreeHost"`
	MemcpyHtoDAsync    func(to Pointer, from *float64, bytes uint64, on handle) result `c:"cuMemcpyHtoDAsync_v2"`
	MemcpyDtoHAsync    func(to *float64, from Pointer, bytes uint64, on handle) result `c:"cuMemcpyDtoHAsync_v2"`

	LaunchKernel func(function handle, gridX, gridY, gridZ, blockX, blockY, blockZ, sharedBytes uint32,
		on handle, parameters, extra **Pointer) result `c:"cuLaunchKernel"`
}

// Symbols lists the driver's functions that this package calls.
func Symbols() (symbols []string) {
	for field := range reflect.TypeFor[api]().Fields() {
		symbols = append(symbols, field.Tag.Get("c"))
	}
	return symbols
}

// Library is a loaded driver.
type Library struct{ cu api }

// Load loads a driver's library, and does not yet start the driver.
func Load(path string) (*Library, error) {
	var l Library
	err := dynlib.Bind(path, &l.cu)
	if _, absent := errors.AsType[*dynlib.LoadError](err); absent {
		return nil, fmt.Errorf("%w (%w)", ErrMissing, err)
	}
	if err != nil {
		return nil, fmt.Errorf("the NVIDIA driver is unusable: %w", err)
	}
	return &l, nil
}

// check turns the result of a call into an error, in the driver's own words.
func (l *Library) check(call string, code result) error {
	if code == success {
		return nil
	}
	var text *byte
	if l.cu.GetErrorString(code, &text) != success {
		return fmt.Errorf("%s: error %d", call, code)
	}
	return fmt.Errorf("%s: %s (error %d)", call, dynlib.String(text), code)
}
