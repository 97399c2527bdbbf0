//go:build linux && !android && (amd64 || arm64) && !nocuda

package dynlib

import "github.com/ebitengine/purego"

func open(path string) (uintptr, error) {
	return purego.Dlopen(path, purego.RTLD_NOW|purego.RTLD_LOCAL)
}

func bind(handle uintptr, symbol string, function any) error {
	address, err := purego.Dlsym(handle, symbol)
	if err == nil {
		purego.RegisterFunc(function, address)
	}
	return err
}
