package driver

import (
	"errors"
	"fmt"
	"math"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/nrto-go/nrto/cuda/internal/standin"
)

// shape describes a type as the stand-in describes those of cuda.h, where "?" is void.
func shape(t reflect.Type) string {
	switch t.Kind() {
	case reflect.Pointer:
		return "*" + shape(t.Elem())
	case reflect.String:
		return "*1"
	case reflect.UnsafePointer:
		return "*?"
	}
	return fmt.Sprint(t.Size())
}

func TestBindingMatchesTheHeader(t *testing.T) {
	_, control := standin.Only(t)
	for field := range reflect.TypeFor[api]().Fields() {
		got := []string{shape(field.Type.Out(0))}
		for parameter := range field.Type.Ins() {
			got = append(got, shape(parameter))
		}
		symbol := field.Tag.Get("c")
		want := strings.Fields(control.Signature(symbol))
		if !slices.EqualFunc(got, want, func(got, want string) bool {
			stars, void := strings.CutSuffix(want, "?")
			return got == want || void && strings.HasPrefix(got, stars)
		}) {
			t.Errorf("%s is bound as %v and declared as %v", symbol, got, want)
		}
	}
}

func TestStandInRefusesMisuse(t *testing.T) {
	path, control := standin.Only(t)
	library, err := Load(path)
	if err != nil {
		t.Fatal(err)
	}
	ptx, err := os.ReadFile("../../solve.ptx")
	if err != nil {
		t.Fatal(err)
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	refused := func(what string, err error, want string) {
		t.Helper()
		if report := control.Violations(); err == nil || !strings.Contains(report, want) {
			t.Errorf("%s: error %v, violations %q", what, err, report)
		}
	}
	_, err = library.Open(strings.Replace(string(ptx), ".u64 solve_param_1", ".u32 solve_param_1", 1), "solve")
	refused("PTX with other parameters", err, "declaresKernel")

	c, err := library.Open(string(ptx), "solve")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = c.Close() }()
	memory, _ := c.Alloc(4)
	pinned, _, _ := Pin[float64](c, 5)
	if !math.IsNaN(pinned[0]) {
		t.Error("fresh memory is not poisoned")
	}
	elsewhere := make(chan error)
	go func() { elsewhere <- c.Free(memory) }()
	refused("a call from another thread", <-elsewhere, "this thread has no context")
	refused("a copy past the end", c.Upload(memory, pinned), "cuMemcpyHtoDAsync")
	refused("a copy from Go's memory", c.Upload(memory, make([]float64, 4)), "cuMemcpyHtoDAsync")
	refused("freeing from the middle", c.Free(memory.Plus(1)), "cuMemFree")
	refused("an empty grid", c.Launch(0, memory, memory), "gridX > 0")
	c.threads *= 2
	refused("too many threads", c.Launch(1, memory, memory), "launchBound")
	c.threads /= 2

	err = c.Launch(1, memory.Plus(1<<20), memory)
	for idle := false; err == nil && !idle; runtime.Gosched() {
		idle, err = c.Idle()
	}
	refused("a wild pointer", err, "in no allocation")
}

func TestLoadTellsMissingFromUnusable(t *testing.T) {
	standin.Driver(t) // where that loads, so does the C library
	if _, err := Load("libc.so.6"); errors.Is(err, ErrMissing) || !strings.Contains(fmt.Sprint(err), "lacks cuInit") {
		t.Errorf("got %v", err)
	}
}
