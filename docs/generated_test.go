// Package docs tests the manual against the code, and writes the pages that are generated.
package docs

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/core/supervisor"
)

var update = flag.Bool("update", false, "rewrite the generated pages")

func TestGeneratedPagesAreCurrent(t *testing.T) {
	for page, text := range map[string]string{"parameters.md": parametersPage(), "reasons.md": reasonsPage()} {
		text = "<!-- `make reference` writes this page from the declarations. Do not edit it. -->\n\n" + text
		if *update {
			if err := os.WriteFile(page, []byte(text), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		if read(t, page) != text {
			t.Errorf("docs/%s is out of date: run `make reference`", page)
		}
	}
}

func parametersPage() string {
	return "# Parameters\n\n" +
		"These are the parameters of the node `nrto_controller`. [The reference](reference.md#parameters) says how to set them, and\n" +
		"[tuning](tuning.md) which ones to change for your robot. A read-only parameter can be given only when the node starts.\n\n" +
		controller.ParameterReference()
}

// nodeReasons are those that only the ROS node gives.
var nodeReasons = []supervisor.Entry{
	{Reason: "no_clock", When: "`use_sim_time` is on, and nothing has come on `/clock`.", Until: "The first message on `/clock`."},
	{Reason: "bad_message", When: "A goal, path or obstacle message could not be read, so the goal was dropped.", Until: "A new goal."},
	{Reason: "no_transform", When: "TF does not reach `base_frame`, or the frame of a goal or an obstacle.", Until: "The transform, or a new goal; see [Frames](reference.md#frames)."},
	{Reason: "shutdown", When: "The node is exiting.", Until: ""},
}

func reasonsPage() string {
	var page strings.Builder
	page.WriteString("# Why the robot does not drive\n\n" +
		"The field `reason` of [`~/status`](reference.md#status) holds one of these words, and `detail` a sentence about the case at hand.\n" +
		"The last four come from the ROS node. Of the others, the first that holds is reported.\n" +
		"[Safety](safety.md#when-something-goes-wrong) says what the robot does meanwhile.\n\n" +
		"| `reason` | Is given when | Ends with |\n| --- | --- | --- |\n")
	for _, e := range slices.Concat(supervisor.Table, nodeReasons) {
		fmt.Fprintf(&page, "| `%s` | %s | %s |\n", e.Reason, e.When, e.Until)
	}
	return page.String()
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}
