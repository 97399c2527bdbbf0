// Package dynlib loads C libraries at run time, with or without cgo.
package dynlib

import (
	"fmt"
	"reflect"
	"unsafe"
)

// Bind loads the library at path, or by that name from the system's search
// path, and keeps it for the life of the process. api points to a struct of
// functions; each is bound to the symbol in its tag `c`.
func Bind(path string, api any) error {
	handle, err := open(path)
	if err != nil {
		return &LoadError{err}
	}
	for field, value := range reflect.ValueOf(api).Elem().Fields() {
		symbol := field.Tag.Get("c")
		if err := bind(handle, symbol, value.Addr().Interface()); err != nil {
			return fmt.Errorf("%s lacks %s: %w", path, symbol, err)
		}
	}
	return nil
}

// LoadError says that a library is absent or unreadable, as opposed to incomplete.
type LoadError struct{ cause error }

func (e *LoadError) Error() string { return e.cause.Error() }

// String copies a C string. A nil pointer gives "".
func String(p *byte) string {
	n := 0
	for p != nil && *(*byte)(unsafe.Add(unsafe.Pointer(p), n)) != 0 {
		n++
	}
	return string(unsafe.Slice(p, n))
}
