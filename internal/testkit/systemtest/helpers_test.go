//go:build ros

package systemtest

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nrto-go/nrto/internal/format/bag"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/testkit/rostest"
)

// shortTrip takes a TurtleBot3 about five seconds, and the straight way touches the post.
const shortTrip = `start: [0, 0]
goal: [0.9, 0]
obstacles: [{center: [0.45, 0.14], radius: 0.06}]
`

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func checkout(t *testing.T) string {
	t.Helper()
	root, err := filepath.Abs("../../..")
	must(t, err)
	return root
}

// writeFile returns the path of a new file that holds text.
func writeFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// lacking skips a test for what the machine lacks, except in CI, where that is a failure.
func lacking(t *testing.T, format string, args ...any) {
	t.Helper()
	if os.Getenv("CI") != "" && os.Geteuid() == 0 {
		t.Fatalf(format, args...)
	}
	t.Skipf(format, args...)
}

// rosArgs returns the command line that sets parameters, each given as name:=value.
func rosArgs(parameters ...string) []string {
	args := []string{"--ros-args"}
	for _, p := range parameters {
		args = append(args, "-p", p)
	}
	return args
}

func wantText(t *testing.T, output string, wanted ...string) {
	t.Helper()
	for _, text := range wanted {
		if !strings.Contains(output, text) {
			t.Errorf("the output lacks %q:\n%s", text, output)
		}
	}
}

// wantArrival waits for a simulator with the parameter finish, which judges by the robot's true state.
func wantArrival(t *testing.T, simulator *rostest.Process) {
	t.Helper()
	if status := simulator.Wait(); status != 0 {
		t.Fatalf("the simulator exited with status %d", status)
	}
	wantText(t, simulator.Output(), "reached after", " 0 contacts")
}

// logged is a message of a bag, and its time in seconds.
type logged[M any] struct {
	at      float64
	message M
}

func readTopic[M any, P interface {
	*M
	msgs.Message
}](t *testing.T, path, topic string) []logged[M] {
	t.Helper()
	reader, err := bag.Open(path)
	must(t, err)
	defer reader.Close()
	var all []logged[M]
	for m, err := range reader.Messages(func(candidate bag.Topic) bool { return candidate.Name == topic }) {
		must(t, err)
		entry := logged[M]{at: float64(m.LogTime) / 1e9}
		must(t, msgs.Unmarshal(m.Data, P(&entry.message)))
		all = append(all, entry)
	}
	if len(all) == 0 {
		t.Fatalf("%s has nothing on %s", path, topic)
	}
	return all
}
