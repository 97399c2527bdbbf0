package node

import (
	"flag"
	"os"
	"strings"
	"testing"

	"github.com/nrto-go/nrto/controller"
)

const referencePath = "../docs/reference.md"

var update = flag.Bool("update", false, "rewrite the parameter table of "+referencePath)

func TestReferenceListsTheParameters(t *testing.T) {
	const marker = "<!-- `make reference` writes all that follows. -->\n\n"
	page, err := os.ReadFile(referencePath)
	if err != nil {
		t.Fatal(err)
	}
	prose, table, found := strings.Cut(string(page), marker)
	switch want := controller.ParameterReference(); {
	case !found:
		t.Fatalf("%s lacks the line %q", referencePath, marker)
	case *update:
		if err := os.WriteFile(referencePath, []byte(prose+marker+want), 0o600); err != nil {
			t.Fatal(err)
		}
	case table != want:
		t.Errorf("the parameter table of %s is out of date: run `make reference`", referencePath)
	}
}
