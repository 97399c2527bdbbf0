package sim

import (
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/nrto-go/nrto/internal/base/yamlfile"
)

func TestEveryExampleIsReadBackAsItWasEncoded(t *testing.T) {
	paths, _ := filepath.Glob("../../examples/scenarios/*.yaml")
	if len(paths) == 0 {
		t.Fatal("there are no examples")
	}
	for _, path := range paths {
		want, err := LoadScenario(path)
		if err != nil {
			t.Fatal(err)
		}
		want.Body.Drop, want.SeedOffset = 0, 7 // a zero must not give way to the default
		text, err := want.Encode()
		if err != nil {
			t.Fatal(err)
		}
		document, err := yamlfile.Parse(path, text)
		if err != nil {
			t.Fatal(err)
		}
		got, err := DecodeScenario(document)
		if diff := cmp.Diff(want, got, cmpopts.IgnoreUnexported(Scenario{}), cmpopts.EquateEmpty(), cmpopts.EquateApprox(1e-5, 0)); diff != "" {
			t.Errorf("%s: error %v, and\n%s", path, err, diff)
		}
	}
}
