package bag_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/nrto-go/nrto/internal/format/bag"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/testkit/bagtest"
)

// leaves appends a message's values in order, as JSON has them. It leaves out
// empty strings, zeros and false: only the fields that Go omits have those.
func leaves(all []any, v reflect.Value) []any {
	switch {
	case v.Kind() == reflect.Struct:
		for _, field := range v.Fields() {
			all = leaves(all, field)
		}
	case v.Kind() == reflect.Slice || v.Kind() == reflect.Array:
		for i := range v.Len() {
			all = leaves(all, v.Index(i))
		}
	case v.IsZero():
	case v.CanConvert(reflect.TypeFor[float64]()):
		all = append(all, v.Convert(reflect.TypeFor[float64]()).Float())
	default:
		all = append(all, v.Interface())
	}
	return all
}

func TestPythonReadersDecodeEveryMessage(t *testing.T) {
	python := os.Getenv("NRTO_BAG_PYTHON")
	if python == "" {
		t.Skip("NRTO_BAG_PYTHON names no Python with rosbags and mcap; `make test` sets it")
	}
	records := slices.Collect(bagtest.Drive(35 * time.Second)) // two chunks
	for i, m := range bagtest.Messages() {
		records = append(records, bagtest.Record{Topic: "/" + m.TypeName(), Time: 2*bagtest.Epoch + time.Duration(i), Message: m})
	}
	records = append(records, bagtest.Record{Topic: "/tf_static", Time: 3 * bagtest.Epoch, Message: new(msgs.TFMessage)})
	want := map[string][][]any{}
	for _, r := range records {
		want[r.Topic] = append(want[r.Topic], leaves([]any{}, reflect.ValueOf(r.Message).Elem()))
	}

	cmd := exec.CommandContext(t.Context(), python, filepath.Join("testdata", "decode.py"), bagtest.Bag(t, slices.Values(records)))
	cmd.Stderr = os.Stderr
	var got map[string]map[string][][]any
	if err := json.Unmarshal(must(cmd.Output()), &got); err != nil || len(got) != 3 {
		t.Fatalf("%d readers, error %v", len(got), err)
	}
	for reader, topics := range got {
		if !reflect.DeepEqual(want, topics) {
			t.Errorf("%s:\n%s", reader, cmp.Diff(want, topics))
		}
	}
}

func TestABagAppearsWholeOrNotAtAll(t *testing.T) {
	dir := t.TempDir()
	w := must(bag.Create(filepath.Join(dir, "run")))
	if err := w.Write("/clock", 1, new(msgs.Clock)); err != nil {
		t.Fatal(err)
	}
	if _, err := os.Stat(filepath.Join(dir, "run")); err == nil {
		t.Error("the bag is there before it is closed")
	}
	if w.Discard(); len(must(os.ReadDir(dir))) != 0 || w.Close() == nil || w.Write("/clock", 2, new(msgs.Clock)) == nil {
		t.Error("a discarded bag left something behind, or can still be written")
	}
}

func TestOnlyOurOwnBagsAreReplaced(t *testing.T) {
	for _, name := range []string{"run", "run.mcap"} {
		path := filepath.Join(t.TempDir(), "new", name)
		for _, length := range []time.Duration{time.Second, 2 * time.Second} {
			if err := bagtest.Write(path, bagtest.Drive(length)); err != nil {
				t.Fatal(err)
			}
		}
		if got := must(read(path)); got.counts["/odom"] != 40 || len(must(os.ReadDir(filepath.Dir(path)))) != 1 {
			t.Errorf("%s: counts %v, or files left beside it", name, got.counts)
		}
	}
	theirs := map[string][]byte{"metadata.yaml": []byte("a: 1"), "run_0.mcap": []byte("\x89MCAP0\r\n and a year of field work")}
	dir := folder(t, theirs)
	for _, path := range []string{dir, filepath.Join(dir, "run_0.mcap")} {
		if _, err := bag.Create(path); err == nil || !strings.Contains(err.Error(), "not a bag that nrto wrote") {
			t.Error(err)
		}
	}
	if !maps.EqualFunc(theirs, snapshot(dir), bytes.Equal) {
		t.Error("someone else's bag was changed")
	}
}

func TestWriterRefusesWhatABagCannotHold(t *testing.T) {
	w := must(bag.Create(filepath.Join(t.TempDir(), "run")))
	first := w.Write("/a", 0, new(msgs.Clock))
	if w.Write("/a", 1, new(msgs.Twist)) == nil || w.Write("/a", -1, new(msgs.Clock)) == nil {
		t.Error("a second type, or a negative time, was taken")
	}
	if err := errors.Join(first, w.Close()); err != nil {
		t.Error(err)
	}
}
