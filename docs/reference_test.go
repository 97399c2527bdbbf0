package docs

import (
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nrto-go/nrto/internal/core/supervisor"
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

// mention finds a reason in prose by the words before it, or by a first word that tells of a fault.
// The second form ends at the closing backtick, so that it passes over keys, which have a colon.
var mention = regexp.MustCompile("(?:(?:stops|waits|hovers|warns|robot) with|ends as|reason is|reports) `([a-z_]+)`" +
	"|`((?:bad|no|not|stale|too|late)_[a-z_]+)`")

func TestEveryReasonThatAPageNamesExists(t *testing.T) {
	entries := slices.Concat(supervisor.Table, nodeReasons)
	mentions := 0
	for _, page := range pages() {
		for _, match := range mention.FindAllStringSubmatch(read(t, page), -1) {
			mentions++
			name := supervisor.Reason(match[1] + match[2])
			if !slices.ContainsFunc(entries, func(e supervisor.Entry) bool { return e.Reason == name }) {
				t.Errorf("%s names the reason %s, which does not exist", page, name)
			}
		}
	}
	if mentions < len(entries) {
		t.Errorf("found only %d mentions of reasons: has their form changed?", mentions)
	}
}
