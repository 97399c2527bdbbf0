// Package cdr reads and writes the Common Data Representation in which ROS 2
// sends and stores messages.
//
// A Go type is the definition: its fields travel in their order. They may be numbers of a stated
// width, bools, strings, and arrays, slices and structures of these. Two kinds of field are special:
//
//   - A field "_ [0]T" stands for a T that is passed over when read, and empty when written. The
//     sequences in T must hold only numbers of one width.
//   - A bool with the tag `cdr:"older"` does not travel. If it is true, the blank fields after it that
//     have the tag `cdr:"newer"` are absent, as in an older version of the message.
//
// Decoding reuses the value's slices and strings, and never allocates for more elements than the
// input has bytes to hold.
package cdr

import (
	"encoding/binary"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"unsafe"
)

// Value is a pointer to something that CDR can carry. Anything else causes a panic.
type Value any

const (
	// headerSize is the length of the encapsulation header. Alignment counts from its end.
	headerSize = 4
	lengthSize = 4
)

// ErrTruncated reports a message that ends before its last field.
var ErrTruncated = errors.New("the message ends before its last field")

var hostIsBigEndian = binary.NativeEndian.Uint16([]byte{0, 1}) == 1

// Append appends to dst a little-endian message, header included, of the values in turn.
func Append(dst []byte, values ...Value) []byte {
	c := codec{buf: append(dst, 0, 1, 0, 0), origin: len(dst) + headerSize, swapped: hostIsBigEndian}
	c.carryAll(values)
	return c.buf
}

// Decode fills v from a message of either byte order and returns the number of
// bytes after its last field. v keeps no reference to data. After an error, v
// holds a mix of old and new fields.
func Decode(data []byte, v Value) (rest int, err error) {
	if len(data) < headerSize {
		return 0, ErrTruncated
	}
	if data[0] != 0 || data[1] > 1 {
		return 0, fmt.Errorf("encapsulation %#04x is not plain CDR", binary.BigEndian.Uint16(data))
	}
	bigEndian := data[1] == 0
	c := codec{buf: data, origin: headerSize, at: headerSize, decoding: true, swapped: bigEndian != hostIsBigEndian}
	c.carryAll([]Value{v})
	return len(data) - c.at, c.err
}

// codec is one pass over a message. It fills the fields that it is given, or writes them out.
type codec struct {
	buf      []byte
	origin   int // where the payload starts in buf
	at       int // the next byte to read
	decoding bool
	swapped  bool // the message's byte order is not the machine's
	older    bool
	err      error
}

func (c *codec) carryAll(values []Value) {
	for _, v := range values {
		pointer := reflect.ValueOf(v)
		c.carry(layoutOf(pointer.Type().Elem()), pointer.UnsafePointer())
	}
}

// carry carries the value at base.
func (c *codec) carry(l *layout, base unsafe.Pointer) {
	for i := range l.steps {
		s := &l.steps[i]
		switch field := unsafe.Add(base, s.offset); s.kind {
		case numbers:
			c.numbers(field, s.size, s.width)
		case boolean:
			c.boolean((*bool)(field))
		case text:
			c.text((*string)(field))
		case sequence:
			c.sequence(s, field)
		case omitted:
			if !s.newer || !c.older {
				c.omit(s.element)
			}
		case older:
			c.older = *(*bool)(field)
		}
	}
}

// take returns the next n bytes, aligned to a power of two: those to read, or
// room to write in. It returns nil after an error.
func (c *codec) take(n, align int) []byte {
	if !c.decoding {
		end := len(c.buf)
		start := end + (c.origin-end)&(align-1)
		c.buf = slices.Grow(c.buf, start+n-end)[:start+n]
		if start > end {
			clear(c.buf[end:start])
		}
		return c.buf[start:]
	}
	start := c.at + (c.origin-c.at)&(align-1)
	if c.err == nil && n > len(c.buf)-start {
		c.err = ErrTruncated
	}
	if c.err != nil {
		return nil
	}
	c.at = start + n
	return c.buf[start:c.at]
}

// numbers carries size bytes of numbers of one width.
func (c *codec) numbers(first unsafe.Pointer, size, width int) {
	from, to := unsafe.Slice((*byte)(first), size), c.take(size, width)
	if c.decoding {
		from, to = to, from
	}
	copy(to, from)
	for i := 0; c.swapped && i < len(from); i += width {
		slices.Reverse(to[i : i+width])
	}
}

func (c *codec) boolean(v *bool) {
	switch b := c.take(1, 1); {
	case b == nil:
	case c.decoding:
		*v = b[0] != 0
	case *v:
		b[0] = 1
	default:
		b[0] = 0
	}
}

func (c *codec) text(v *string) {
	b := c.take(c.length(len(*v)+1, 1), 1)
	if !c.decoding {
		b[copy(b, *v)] = 0
		return
	}
	if n := len(b); n > 0 && b[n-1] == 0 {
		b = b[:n-1]
	}
	if string(b) != *v {
		*v = string(b)
	}
}

// length carries the length of a sequence whose elements take at least so many
// bytes each. It returns 0 after an error.
func (c *codec) length(n, least int) int {
	b := c.take(lengthSize, lengthSize)
	if !c.decoding {
		binary.LittleEndian.PutUint32(b, uint32(n))
		return n
	}
	if b == nil {
		return 0
	}
	count := binary.LittleEndian.Uint32(b)
	if c.swapped != hostIsBigEndian {
		count = binary.BigEndian.Uint32(b)
	}
	if uint64(count)*uint64(least) > uint64(len(c.buf)-c.at) {
		c.err = fmt.Errorf("%w: %d elements cannot fit in %d bytes", ErrTruncated, count, len(c.buf)-c.at)
		return 0
	}
	return int(count)
}

func (c *codec) sequence(s *step, field unsafe.Pointer) {
	// Every slice has a header of this form. It counts elements, whatever their size.
	header, element := (*[]struct{})(field), s.element
	n := c.length(len(*header), element.least)
	if c.decoding {
		if n > cap(*header) {
			reflect.NewAt(s.slice, field).Elem().Grow(n - len(*header))
		}
		*header = (*header)[:n]
	}
	first := unsafe.Pointer(unsafe.SliceData(*header))
	if n > 0 && element.isRun() {
		c.numbers(first, n*element.least, element.steps[0].width)
		return
	}
	for i := 0; i < n && c.err == nil; i++ {
		c.carry(element, unsafe.Add(first, uintptr(i)*element.size))
	}
}

// omit passes over a value, or writes an empty one.
func (c *codec) omit(l *layout) {
	for i := range l.steps {
		var b []byte
		switch s := &l.steps[i]; s.kind {
		case text:
			b = c.take(c.length(1, 1), 1)
		case sequence:
			if n := c.length(0, s.element.least); n > 0 {
				c.take(n*s.element.least, s.element.steps[0].width)
			}
		default:
			b = c.take(max(s.size, 1), max(s.width, 1))
		}
		if !c.decoding {
			clear(b)
		}
	}
}
