//go:build ros

package params

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nrto-go/nrto/controller"
)

// load gives node /r1/pilot some sources. One that begins with a brace is the text of a file.
func load(t *testing.T, sources ...string) (controller.Settings, []string) {
	t.Helper()
	args := []string{"node", "--ros-args"}
	for _, s := range sources {
		flag := "-p"
		if strings.HasPrefix(s, "{") {
			path := filepath.Join(t.TempDir(), "p.yaml")
			if err := os.WriteFile(path, []byte(strings.ReplaceAll(s, "RP", "ros__parameters")), 0o600); err != nil {
				t.Fatal(err)
			}
			flag, s = "--params-file", path
		}
		args = append(args, flag, s)
	}
	given, _, err := Parse(args)
	if err != nil {
		t.Fatal(err)
	}
	s, warnings, err := given.Settings("/r1/pilot")
	if err != nil {
		t.Fatal(err)
	}
	return s, warnings
}

func TestTheLastOverrideWins(t *testing.T) {
	const nested = "{/**: {RP: {goal: {tolerance: 0.2}}}}"
	for want, sources := range map[string][]string{
		"state_timeout 0.25":  {"state_timeout:=1", "state_timeout:=0.25"},
		"state_timeout 2":     {"state_timeout:=0.25", "{/**: {RP: {state_timeout: 2}}}"},
		"limits.max [0.3 1]":  {"{/**: {RP: {limits.max: [2, 3]}}}", "limits.max:=[0.3,1]"},
		"limits.max [0.4 1]":  {"limits.max:=[2.0,3.0]", "limits.max:='[0.4, 1]'"},
		"limits.area []":      {"limits.area:=[0,0,1,1]", "limits.area:=[]"},
		"goal.tolerance 0.03": {nested, nested, "goal.tolerance:=0.03"},
		"goal.tolerance 0.2":  {"goal.tolerance:=3", nested},
		"goal.tolerance 0.04": {"{/**: {RP: {goal: {tolerance: 1}, goal.tolerance: 0.04}}}"},
		"horizon 7":           {"{/**: {RP: {horizon: 5}}, r1: {pilot: {RP: {horizon: 6}}}}", "horizon:=7"},
		"horizon 8":           {"{/**: {RP: {horizon: 5}}, /*/pilot: {RP: {horizon: 6}}, /**: {RP: {horizon: 8}}}"},
		"horizon 9":           {"horizon:=0", "{/r1/**/pilot: {RP: {horizon: 9}}, pilot: {RP: {horizon: [a]}}}"},
		"map.topic ":          {"map.topic:=7", "map.topic:=''"},
	} {
		name, _, _ := strings.Cut(want, " ")
		p, _ := controller.LookupParameter(name)
		if s, warnings := load(t, sources...); fmt.Sprint(name, " ", p.Value(s)) != want || warnings != nil {
			t.Errorf("%q give %v with warnings %q, want %s", sources, p.Value(s), warnings, want)
		}
	}
}

func TestARuleForAnotherNodeIsReported(t *testing.T) {
	if s, warnings := load(t, "horizon:=5", "pilot:horizon:=6"); s.Horizon != 5 || len(warnings) != 1 || !strings.Contains(warnings[0], "only for /pilot") {
		t.Errorf("the horizon is %d, with warnings %q", s.Horizon, warnings)
	}
}

func TestOtherArgumentsAreLeft(t *testing.T) {
	given, rest, err := Parse(strings.Fields("node -p a:=1 --ros-args -r b:=c --param d:=1 -- -p e:=1 --ros-args -p f:=1 -p"))
	if want := strings.Fields("node -p a:=1 --ros-args -r b:=c -- -p e:=1 --ros-args -p"); len(given) != 2 || !slices.Equal(rest, want) || err != nil {
		t.Errorf("%d sources, and then %q: %v", len(given), rest, err)
	}
}
