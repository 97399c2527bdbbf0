package cdr_test

import (
	"bytes"
	"errors"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nrto-go/nrto/internal/format/cdr"
)

type entry struct {
	On   bool
	Name string
}

type sample struct {
	Flag    uint8
	Pair    [2]uint16
	None    []float64
	Corners [][2]int16
	_       [0][]uint32
	Entries []entry
	Last    int64
}

var value = sample{Flag: 1, Pair: [2]uint16{0x0203, 0x0405}, Corners: [][2]int16{{6, -2}}, Entries: []entry{{true, "ab"}}, Last: 7}

// These are worked out from the rules: a number is aligned to its width, and an empty sequence to its length alone.
const (
	littleEndian = "\x00\x01\x00\x00" + "\x01\x00\x03\x02\x05\x04\x00\x00" + "\x00\x00\x00\x00" + "\x01\x00\x00\x00\x06\x00\xfe\xff" + "\x00\x00\x00\x00" +
		"\x01\x00\x00\x00" + "\x01\x00\x00\x00" + "\x03\x00\x00\x00ab\x00\x00" + "\x07\x00\x00\x00\x00\x00\x00\x00"
	// This one has two numbers to pass over, and a bool of 9.
	bigEndian = "\x00\x00\x00\x00" + "\x01\x00\x02\x03\x04\x05\x00\x00" + "\x00\x00\x00\x00" + "\x00\x00\x00\x01\x00\x06\xff\xfe" + "\x00\x00\x00\x02skipthis" +
		"\x00\x00\x00\x01" + "\x09\x00\x00\x00" + "\x00\x00\x00\x03ab\x00\x00" + "\x00\x00\x00\x00\x00\x00\x00\x07"
)

func TestAppendPadsWithZerosInAUsedBuffer(t *testing.T) {
	if got := cdr.Append(bytes.Repeat([]byte{0xaa}, 100)[:3], &value)[3:]; string(got) != littleEndian {
		t.Errorf("got  %x\nwant %x", got, littleEndian)
	}
}

func TestEitherByteOrderDecodesOverAnOldValue(t *testing.T) {
	for _, data := range []string{littleEndian, bigEndian} {
		for _, got := range []sample{{}, {Corners: make([][2]int16, 5), Entries: []entry{{}, {Name: "old"}}}} {
			if rest, err := cdr.Decode([]byte(data), &got); rest != 0 || err != nil || !cmp.Equal(got, value) {
				t.Errorf("%x: %d bytes left, error %v\n%s", data, rest, err, cmp.Diff(value, got))
			}
		}
		for n := range len(data) {
			if _, err := cdr.Decode([]byte(data[:n]), new(sample)); !errors.Is(err, cdr.ErrTruncated) {
				t.Errorf("cut to %d bytes: %v", n, err)
			}
		}
	}
}
