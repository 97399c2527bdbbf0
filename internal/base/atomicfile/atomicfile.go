// Package atomicfile writes a user's files whole or not at all, and words the failures.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// WriteFile writes data to path.
func WriteFile(path string, data []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Write gives fill a buffered writer, and puts what it wrote at path if it returns nil. Otherwise path
// is as it was. Missing folders are made, a symbolic link is followed, an existing file keeps its
// permissions, and a device or pipe such as /dev/null is written to directly.
func Write(path string, fill func(w io.Writer) error) error {
	file, discard, err := create(path)
	if err != nil {
		return failure(path, err)
	}
	defer discard() //nolint:errcheck // the file is either in its place or unwanted
	w := bufio.NewWriter(file)
	if err := fill(w); err != nil {
		return err
	}
	if err := w.Flush(); err != nil {
		return failure(path, err)
	}
	return failure(path, file.Close())
}

// create returns a file that is at path once it is closed, and what abandons it before that.
func create(path string) (file io.WriteCloser, discard func() error, err error) {
	switch info, err := os.Stat(path); {
	case err == nil && info.IsDir():
		return nil, nil, errors.New("it is a folder")
	case err == nil && !info.Mode().IsRegular():
		device, err := os.OpenFile(path, os.O_WRONLY, 0)
		return device, device.Close, err
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return nil, nil, err
	}
	return createBeside(path)
}

// failure words err for the user, who knows path and not the temporary name. It passes nil on.
func failure(path string, err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
