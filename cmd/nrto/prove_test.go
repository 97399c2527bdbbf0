package main

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nrto-go/nrto/internal/app/proving"
)

func TestAFailureOfTheProvingGroundIsRepeatedFromItsFile(t *testing.T) {
	for _, site := range []string{"corners", "ceiling"} {
		// The controller is told that its robot is a point, and sees nothing in time.
		dir := t.TempDir()
		status, out, errs := runNrto("prove", "--sites", site, "--seeds", "1", "-o", dir, "--json",
			"-p", "robot_radius:=0", "-p", "footprint:=", "-p", "scan.range:=0.1", "-p", "points.range:=0.1")
		var result struct{ Results []proving.Result }
		if err := json.Unmarshal([]byte(out), &result); err != nil || status != 1 {
			t.Fatalf("%s: status %d, %q and %q; error %v", site, status, out, errs, err)
		}
		run, file := result.Results[0], filepath.Join(dir, site+"-1.yaml")
		_, _, again := runNrto("simulate", file)
		if got := numbersOf(t, 1, "simulate", file); got["min_clearance"] != float64(run.MinClearance) || run.Cause == "" || !strings.Contains(again, run.Cause) {
			t.Errorf("%s: the run was %+v, and its file gives %v and %q", site, run, got, again)
		}
	}
}
