//go:build !ros

package released

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var (
	subcommandLine = regexp.MustCompile(`(?m)^  ([a-z]+)  +\S`)
	flagLine       = regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[\w-]+)( \S+)?  `)
)

func TestFlagsAndJSONKeys(t *testing.T) {
	nrto := filepath.Join(t.TempDir(), "nrto")
	goCommand(t, "build", "-buildvcs=false", "-o", nrto, "./cmd/nrto")
	forEachRelease(t, func(t *testing.T, r release) {
		r.keeps(t, "flags.txt", flags(t, nrto))

		// Commands may write, so they run on a copy.
		folder := t.TempDir()
		if err := os.CopyFS(folder, os.DirFS(r.file(""))); err != nil {
			t.Fatal(err)
		}
		var found []string
		for _, line := range lines(read(t, r.file("commands.txt"))) {
			if strings.HasPrefix(line, "#") {
				continue
			}
			args := strings.Fields(line)
			var result any
			if err := json.Unmarshal([]byte(run(t, folder, nrto, append(args, "--json")...)), &result); err != nil {
				t.Errorf("nrto %s --json: %v", line, err)
			}
			found = append(found, keys(args[0]+" prints ", result)...)
		}
		r.keeps(t, "keys.txt", found)
	})
}

// run returns a command's output. Its answer may be negative, but it must not refuse its input.
func run(t *testing.T, folder, program string, args ...string) string {
	t.Helper()
	cmd := exec.Command(program, args...)
	cmd.Dir = folder
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() != 1 {
		t.Errorf("nrto %s: %v\n%s", strings.Join(args, " "), err, exit.Stderr)
	} else if err != nil && !ok {
		t.Fatal(err)
	}
	return string(out)
}

// flags lists the flags that the help of the command and of each subcommand shows.
func flags(t *testing.T, nrto string) (list []string) {
	t.Helper()
	_, overview, _ := strings.Cut(run(t, "", nrto, "--help"), "Available Commands:")
	helps := map[string]string{"nrto": overview}
	for _, match := range subcommandLine.FindAllStringSubmatch(overview, -1) {
		helps["nrto "+match[1]] = run(t, "", nrto, match[1], "--help")
	}
	for command, help := range helps {
		for _, match := range flagLine.FindAllStringSubmatch(help, -1) {
			value := ""
			if match[3] != "" {
				value = " VALUE"
			}
			for _, name := range match[1:3] {
				if name != "" {
					list = append(list, fmt.Sprintf("%s takes %s%s", command, name, value))
				}
			}
		}
	}
	return list
}

// keys lists where a JSON value has leaves, and of which kind.
func keys(path string, value any) (list []string) {
	switch value := value.(type) {
	case map[string]any:
		if strings.HasSuffix(path, ".reasons") { // its keys are whatever held the robot up
			return []string{path + ", an object"}
		}
		for key, entry := range value {
			list = append(list, keys(path+"."+key, entry)...)
		}
	case []any:
		for _, entry := range value {
			list = append(list, keys(path+"[]", entry)...)
		}
	case float64, nil: // null is a number that is not finite
		return []string{path + ", a number"}
	default:
		return []string{fmt.Sprintf("%s, a %T", path, value)}
	}
	return list
}
