package docs

import (
	"io/fs"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestReferenceExplainsEveryPhaseAndReason(t *testing.T) {
	page := read(t, "reference.md") + read(t, "reasons.md")
	declaration := regexp.MustCompile(`(?:Phase|Reason) += "(\w+)"`)
	found := map[string]bool{}
	for _, root := range []string{"../controller", "../internal"} {
		err := filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
				return err
			}
			for _, match := range declaration.FindAllStringSubmatch(read(t, path), -1) {
				if found[match[1]] = true; !strings.Contains(page, "`"+match[1]+"`") {
					t.Errorf("the manual does not explain %s of %s", match[1], path)
				}
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	// One each of the controller, the bridge and the node.
	for _, name := range []string{"driving", "stale_state", "no_transform", "shutdown"} {
		if !found[name] {
			t.Errorf("found no declaration of %s: has their form changed?", name)
		}
	}
}
