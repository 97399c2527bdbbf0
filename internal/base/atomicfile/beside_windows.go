package atomicfile

import (
	"cmp"
	"errors"
	"io"
	"os"
	"path/filepath"
)

// createBeside does without renameio, which is not for Windows.
func createBeside(path string) (file io.WriteCloser, discard func() error, err error) {
	f, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path))
	return pending{f, path}, func() error { return errors.Join(f.Close(), os.Remove(f.Name())) }, err
}

// pending is a file that moves to path when it is closed.
type pending struct {
	*os.File
	path string
}

func (p pending) Close() error {
	if err := cmp.Or(p.Sync(), p.File.Close()); err != nil {
		return err
	}
	return os.Rename(p.Name(), p.path)
}
