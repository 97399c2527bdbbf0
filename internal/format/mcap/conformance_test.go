package mcap_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nrto-go/nrto/internal/format/mcap"
	"github.com/nrto-go/nrto/internal/testkit/bagtest"
)

// kinds holds one of each kind, in the order of their opcodes.
var kinds = []mcap.Record{
	new(mcap.Header), new(mcap.Footer), new(mcap.Schema), new(mcap.Channel), new(mcap.Message), new(mcap.Chunk),
	new(mcap.MessageIndex), new(mcap.ChunkIndex), new(Attachment), new(AttachmentIndex), new(mcap.Statistics),
	new(mcap.Metadata), new(mcap.MetadataIndex), new(mcap.SummaryOffset), new(mcap.DataEnd),
}

func newRecord(op mcap.Opcode) mcap.Record {
	if op < 1 || int(op) > len(kinds) {
		return nil
	}
	return reflect.New(reflect.TypeOf(kinds[op-1]).Elem()).Interface()
}

func opcodeOf(r mcap.Record) mcap.Opcode {
	return mcap.Opcode(1 + slices.IndexFunc(kinds, func(like mcap.Record) bool { return reflect.TypeOf(like) == reflect.TypeOf(r) }))
}

// scan returns a file's records, and where it is damaged.
func scan(data []byte) (records []mcap.Record, damage []string, err error) {
	scanner := mcap.Scanner{
		Wants:        func(op mcap.Opcode) bool { return newRecord(op) != nil },
		WantsChannel: func(uint16) bool { return true },
		Damaged:      func(what string) { damage = append(damage, what) },
		Visit: func(op mcap.Opcode, body []byte) error {
			r := newRecord(op)
			err := mcap.Parse(bytes.Clone(body), r)
			if err == nil {
				records = append(records, r)
			}
			return err
		},
	}
	err = scanner.Scan(bytes.NewReader(data), int64(len(data)))
	return records, damage, err
}

// plain writes a value as the suite does: every number as a string.
func plain(v reflect.Value) any {
	switch v.Kind() {
	case reflect.Slice:
		list := []any{}
		for i := range v.Len() {
			list = append(list, plain(v.Index(i)))
		}
		return list
	case reflect.Map:
		object := map[string]any{}
		for _, key := range v.MapKeys() {
			object[fmt.Sprint(key)] = plain(v.MapIndex(key))
		}
		return object
	default:
		return fmt.Sprint(v)
	}
}

func TestConformanceSuite(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(bagtest.Data(t, "mcap-conformance"), "*.mcap"))
	if len(files) != 171 {
		t.Fatalf("found %d files, want 171", len(files))
	}
	for _, path := range files {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		records, damage, err := scan(data)
		if err != nil || damage != nil {
			t.Fatalf("%s: %v %v", path, err, damage)
		}
		if diff := cmp.Diff(expected(t, strings.TrimSuffix(path, ".mcap")+".json"), described(records)); diff != "" {
			t.Errorf("%s:\n%s", filepath.Base(path), diff)
		}
	}
}

// described leaves out what the suite does: message indexes, and an attachment's checksum.
func described(records []mcap.Record) (all []map[string]any) {
	for _, r := range records {
		v := reflect.ValueOf(r).Elem()
		fields := map[string]any{"": v.Type().Name()}
		for field, value := range v.Fields() {
			fields[strings.ToLower(field.Name)] = plain(value)
		}
		if delete(fields, "crc"); opcodeOf(r) != mcap.OpMessageIndex {
			all = append(all, fields)
		}
	}
	return all
}

func expected(t *testing.T, path string) (all []map[string]any) {
	var file struct {
		Records []struct {
			Type   string
			Fields [][2]any
		}
	}
	text, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(text, &file)
	}
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range file.Records {
		fields := map[string]any{"": r.Type}
		for _, pair := range r.Fields {
			fields[strings.ReplaceAll(pair[0].(string), "_", "")] = pair[1]
		}
		all = append(all, fields)
	}
	return all
}

// Attachment is a file within the file. The package passes over attachments, but the suite lists them.
type Attachment struct {
	LogTime, CreateTime uint64
	Name, MediaType     string
	Data                []byte `mcap:"long"`
	CRC                 uint32
}

// AttachmentIndex locates an attachment.
type AttachmentIndex struct {
	Offset, Length, LogTime, CreateTime, DataSize uint64
	Name, MediaType                               string
}
