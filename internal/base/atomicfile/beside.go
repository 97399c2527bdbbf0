//go:build !windows

package atomicfile

import (
	"io"
	"path/filepath"

	"github.com/google/renameio/v2"
)

// createBeside is create for a regular file, which grows under another name in the same folder.
func createBeside(path string) (file io.WriteCloser, discard func() error, err error) {
	pending, err := renameio.NewPendingFile(path, renameio.WithTempDir(filepath.Dir(path)),
		renameio.WithPermissions(0o666), renameio.WithExistingPermissions(), renameio.WithReplaceOnClose())
	return pending, pending.Cleanup, err
}
