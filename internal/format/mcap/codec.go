// Package mcap reads and writes the MCAP container format, major version 0
// (https://mcap.dev/spec).
package mcap

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"reflect"
	"slices"
)

// Magic begins and ends a file.
const Magic = "\x89MCAP0\r\n"

// prefixSize is the length of the opcode and the length that begin a record.
const prefixSize = 9

var errShort = errors.New("a record ends before its last field")

// Record is a pointer to a structure with a record's fields, in their order. A string, a slice of
// bytes or a map has a length of four bytes before it, or of eight if it has the tag `mcap:"long"`.
type Record any

// Parse fills r from a record's body, to which its byte slices then refer.
// Fields that a later version of the format appends are ignored.
func Parse(body []byte, r Record) error {
	c := codec{buf: body, reading: true}
	c.record(r)
	return c.err
}

// Append appends r to dst, with its opcode and length.
func Append(dst []byte, op Opcode, r Record) []byte {
	c := codec{buf: append(dst, byte(op), 0, 0, 0, 0, 0, 0, 0, 0)}
	c.record(r)
	binary.LittleEndian.PutUint64(c.buf[len(dst)+1:], uint64(len(c.buf)-len(dst)-prefixSize))
	return c.buf
}

// codec consumes buf when reading and extends it when writing.
type codec struct {
	buf     []byte
	reading bool
	err     error
}

func (c *codec) take(n uint64) []byte {
	if n > uint64(len(c.buf)) {
		c.buf, c.err = nil, errShort
		return nil
	}
	b := c.buf[:n]
	c.buf = c.buf[n:]
	return b
}

// integer carries a little-endian integer of size bytes.
func integer[T ~uint8 | ~uint16 | ~uint32 | ~uint64](c *codec, v *T, size uint64) {
	var b [8]byte
	if c.reading {
		copy(b[:], c.take(size))
		*v = T(binary.LittleEndian.Uint64(b[:]))
		return
	}
	binary.LittleEndian.PutUint64(b[:], uint64(*v))
	c.buf = append(c.buf, b[:size]...)
}

// record reads or writes each field of r.
func (c *codec) record(r Record) {
	if m, ok := r.(*Message); ok {
		m.fields(c)
		return
	}
	for field, v := range reflect.ValueOf(r).Elem().Fields() {
		if field.Tag.Get("mcap") == "long" {
			c.bytes(v.Addr().Interface().(*[]byte), 8)
		} else {
			c.value(v)
		}
	}
}

func (c *codec) value(v reflect.Value) {
	switch v.Kind() {
	case reflect.Map:
		c.dictionary(v)
	case reflect.Slice:
		c.bytes(v.Addr().Interface().(*[]byte), 4)
	case reflect.String:
		b := []byte(v.String())
		c.bytes(&b, 4)
		v.SetString(string(b))
	default:
		n := v.Uint()
		integer(c, &n, uint64(v.Type().Size()))
		v.SetUint(n)
	}
}

// bytes carries v after its length, which takes lengthSize bytes.
func (c *codec) bytes(v *[]byte, lengthSize uint64) {
	n := uint64(len(*v))
	integer(c, &n, lengthSize)
	if c.reading {
		*v = c.take(n)
	} else {
		c.buf = append(c.buf, *v...)
	}
}

// dictionary carries a map. Its entries are written in the order of their bytes, so that a file can be repeated.
func (c *codec) dictionary(m reflect.Value) {
	key, value := reflect.New(m.Type().Key()).Elem(), reflect.New(m.Type().Elem()).Elem()
	if !c.reading {
		var entries [][]byte
		for k, v := range m.Seq2() {
			var entry codec
			key.Set(k)
			value.Set(v)
			entry.value(key)
			entry.value(value)
			entries = append(entries, entry.buf)
		}
		slices.SortFunc(entries, bytes.Compare)
		c.bytes(new(slices.Concat(entries...)), 4)
		return
	}
	entries := codec{reading: true}
	c.bytes(&entries.buf, 4)
	m.Set(reflect.MakeMap(m.Type()))
	for len(entries.buf) > 0 {
		entries.value(key)
		entries.value(value)
		m.SetMapIndex(key, value)
	}
	c.err = cmp.Or(c.err, entries.err)
}
