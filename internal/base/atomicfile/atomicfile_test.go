package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"testing"
)

var errHalfway = errors.New("failed halfway")

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// wantFiles checks every file under root, hidden ones too.
func wantFiles(t *testing.T, root string, want map[string]string) {
	t.Helper()
	got := map[string]string{}
	must(t, fs.WalkDir(os.DirFS(root), ".", func(name string, d fs.DirEntry, err error) error {
		if err != nil || d.IsDir() {
			return err
		}
		data, err := os.ReadFile(filepath.Join(root, name))
		got[name] = string(data)
		return err
	}))
	if !maps.Equal(got, want) {
		t.Errorf("files are %.40q, want %q", got, want)
	}
}

func TestFailedWriteLeavesTheOldFile(t *testing.T) {
	root := t.TempDir()
	path := filepath.Join(root, "new", "plan.json")
	must(t, WriteFile(path, []byte("old")))
	err := Write(path, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<16))
		return errHalfway
	})
	if !errors.Is(err, errHalfway) {
		t.Errorf("error %v", err)
	}
	wantFiles(t, root, map[string]string{"new/plan.json": "old"})
}

func TestWriteKeepsLinksAndPermissions(t *testing.T) {
	root := t.TempDir()
	target, link := filepath.Join(root, "target"), filepath.Join(root, "link")
	must(t, os.WriteFile(target, []byte("old"), 0o600))
	must(t, os.Symlink(target, link))
	must(t, WriteFile(link, []byte("new")))
	wantFiles(t, root, map[string]string{"target": "new", "link": "new"})
	if info, err := os.Stat(target); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the file is now %v, %v", info, err)
	}
}

func TestWriteFeedsAPipeInPlace(t *testing.T) {
	r, w, err := os.Pipe()
	must(t, err)
	defer r.Close()
	must(t, WriteFile(fmt.Sprint("/dev/fd/", w.Fd()), []byte("plan")))
	must(t, w.Close())
	if got, err := io.ReadAll(r); string(got) != "plan" {
		t.Errorf("read %q, %v", got, err)
	}
}
