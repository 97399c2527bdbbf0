package released

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var record = flag.String("record", "", "write the lists of this `RELEASE`, whose folder in testdata holds only files/ so far")

// release is a release's folder.
type release string

func (r release) path(name string) string { return filepath.Join(string(r), name) }

// file returns the path of a file that a user of the release stored.
func (r release) file(name string) string { return r.path(filepath.Join("files", name)) }

func forEachRelease(t *testing.T, test func(*testing.T, release)) {
	t.Helper()
	folders, _ := filepath.Glob("testdata/*.*.*")
	if *record != "" {
		folders = []string{filepath.Join("testdata", *record)}
	}
	if len(folders) == 0 {
		t.Fatal("testdata holds no release")
	}
	for _, folder := range folders {
		t.Run(filepath.Base(folder), func(t *testing.T) { test(t, release(folder)) })
	}
}

// recorded returns a file that the release wrote. With -record it first writes present there, unless the file exists.
func (r release) recorded(t *testing.T, name, present string) string {
	t.Helper()
	path := r.path(name)
	if _, err := os.Stat(path); err != nil && *record != "" {
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(present), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return read(t, path)
}

// keeps fails the test for each fact of the release's list that is not among those present.
func (r release) keeps(t *testing.T, list string, present []string) {
	t.Helper()
	present = slices.Compact(slices.Sorted(slices.Values(present)))
	released := lines(r.recorded(t, list, strings.Join(present, "\n")+"\n"))
	if len(released) == 0 {
		t.Fatalf("%s is empty", r.path(list))
	}
	for _, fact := range released {
		if _, found := slices.BinarySearch(present, fact); !found {
			t.Errorf("no longer true: %s", fact)
		}
	}
}

func lines(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == '\n' })
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}
