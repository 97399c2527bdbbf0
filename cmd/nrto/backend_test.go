package main

import (
	"encoding/json"
	"os"
	"strings"
	"testing"
)

// make test-cuda puts the stand-in driver on the library path, and says so in NRTO_TEST_DRIVER.
func TestBackendCUDAPlansThereOrSaysWhyNot(t *testing.T) {
	status, stdout, stderr := runNrto("plan", "../../examples/problems/unicycle.yaml", "--backend", "cuda", "--json")
	if status != 0 && os.Getenv("NRTO_TEST_DRIVER") == "" {
		if status != 2 || stdout != "" || !strings.Contains(stderr, "cuda: ") {
			t.Errorf("status %d, output %q, errors %q", status, stdout, stderr)
		}
		return
	}
	var plan struct{ Status, Backend string }
	if err := json.Unmarshal([]byte(stdout), &plan); err != nil || plan.Status != "certified" || plan.Backend != "cuda" {
		t.Errorf("got %+v (%v), errors %q", plan, err, stderr)
	}
}
