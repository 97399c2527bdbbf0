package cdr

import (
	"maps"
	"reflect"
	"sync/atomic"
	"unsafe"
)

type kind uint8

const (
	numbers  kind = iota // a run of numbers of one width, which lie in memory as on the wire
	boolean              // a byte that is 0 or 1 in memory, whatever it is on the wire
	text                 // a length that counts a final zero byte, and the bytes
	sequence             // a length, and the elements
	omitted              // what the wire has and the structure has not
	older                // the flag that leaves out the newer fields after it
)

// step carries one field, or a run of them.
type step struct {
	kind        kind
	offset      uintptr // in the structure
	width, size int     // bytes of one number, and of the run
	newer       bool
	element     *layout      // of a sequence, or of what is omitted
	slice       reflect.Type // of a sequence
}

// layout is a type with its nested structures and arrays laid flat.
type layout struct {
	steps []step
	size  uintptr // in memory
	least int     // bytes that a value takes on the wire at least
}

// layouts holds the types met so far, by the address of their description. It is replaced, never
// changed: a look-up in a sync.Map would cost as much as decoding a small message.
var layouts atomic.Pointer[map[unsafe.Pointer]*layout]

func layoutOf(t reflect.Type) *layout {
	key, known := reflect.ValueOf(t).UnsafePointer(), layouts.Load()
	if known != nil {
		if l := (*known)[key]; l != nil {
			return l
		}
	}
	l := &layout{size: t.Size()}
	l.add(t, 0)
	more := map[unsafe.Pointer]*layout{key: l}
	if known != nil {
		maps.Copy(more, *known)
	}
	layouts.Store(&more) // what a concurrent call adds may be lost, and is then made again
	return l
}

// add appends the steps of a value of type t at an offset.
func (l *layout) add(t reflect.Type, offset uintptr) {
	switch k := t.Kind(); {
	case k == reflect.Struct:
		for field := range t.Fields() {
			l.addField(field, offset+field.Offset)
		}
	case k == reflect.Array:
		for i := range uintptr(t.Len()) {
			l.add(t.Elem(), offset+i*t.Elem().Size())
		}
	case k == reflect.Slice:
		l.push(step{kind: sequence, offset: offset, element: layoutOf(t.Elem()), slice: t}, lengthSize)
	case k == reflect.String:
		l.push(step{kind: text, offset: offset}, lengthSize)
	case k == reflect.Bool:
		l.push(step{kind: boolean, offset: offset}, 1)
	case k >= reflect.Int8 && k <= reflect.Float64 && k != reflect.Uint && k != reflect.Uintptr:
		l.addNumber(offset, int(t.Size()))
	default:
		panic("cdr: cannot carry a " + t.String())
	}
}

func (l *layout) addField(field reflect.StructField, offset uintptr) {
	switch tag := field.Tag.Get("cdr"); {
	case tag == "older":
		l.push(step{kind: older, offset: offset}, 0)
	case field.Name == "_":
		l.push(step{kind: omitted, element: layoutOf(field.Type.Elem()), newer: tag == "newer"}, 0)
	default:
		l.add(field.Type, offset)
	}
}

// addNumber lengthens the last run if the number continues it.
func (l *layout) addNumber(offset uintptr, width int) {
	if n := len(l.steps); n > 0 {
		if last := &l.steps[n-1]; last.width == width && last.offset+uintptr(last.size) == offset {
			last.size += width
			l.least += width
			return
		}
	}
	l.push(step{kind: numbers, offset: offset, width: width, size: width}, width)
}

func (l *layout) push(s step, least int) {
	l.steps = append(l.steps, s)
	l.least += least
}

// isRun reports whether the type is one run of numbers, so that a sequence of it is one too.
func (l *layout) isRun() bool { return len(l.steps) == 1 && uintptr(l.steps[0].size) == l.size }
