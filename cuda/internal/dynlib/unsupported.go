//go:build !linux || android || !(amd64 || arm64) || nocuda

package dynlib

import "errors"

var errUnsupported = errors.New("this build cannot load it: that takes Linux on amd64 or arm64, without the tag nocuda")

func open(string) (uintptr, error) { return 0, errUnsupported }

func bind(uintptr, string, any) error { return errUnsupported }
