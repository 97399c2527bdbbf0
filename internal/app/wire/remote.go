package wire

import "time"

// An Event is a short piece of work on a bridge and its controller.
type Event func(b *Bridge, now time.Duration) error

// A Remote has the goroutine that owns a bridge run an event, and waits for the outcome. Its methods
// take a large message as a few events, and do the work that grows with the message in between, on the
// caller's goroutine. Each kind of message must come from one goroutine.
type Remote func(Event) error

// inline is the Remote of a program that has one goroutine.
func (b *Bridge) inline(now time.Duration) Remote {
	return func(e Event) error { return e(b, now) }
}
