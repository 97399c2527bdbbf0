// Package msgs holds the ROS 2 messages that nrto exchanges, as Go structures
// whose fields are in the order of the wire; see package cdr. It needs no ROS.
package msgs

import (
	"fmt"
	"math"

	"github.com/nrto-go/nrto/internal/format/cdr"
)

// Message is a pointer to one of this package's messages.
type Message interface {
	// TypeName returns the ROS name, such as "nav_msgs/msg/Odometry".
	TypeName() string
}

// Append appends m to dst, serialized as ROS 2 sends and stores it.
func Append(dst []byte, m Message) []byte { return cdr.Append(dst, m) }

// Unmarshal fills m from a serialized message. It overwrites m's slices in
// place where they are large enough, keeps no reference to data, and allocates
// at most a small multiple of len(data). After an error m is undefined.
func Unmarshal(data []byte, m Message) error {
	var err error
	if markers, ok := m.(*MarkerArray); ok {
		err = markers.decode(data)
	} else {
		_, err = cdr.Decode(data, m)
	}
	if err != nil {
		return fmt.Errorf("msgs: %s of %d bytes: %w", m.TypeName(), len(data), err)
	}
	return nil
}

const nanosPerSecond = 1_000_000_000

// TimeAt converts nanoseconds to a Time, saturating at the ends of its range.
func TimeAt(nanos int64) Time {
	nanos = min(max(nanos, math.MinInt32*nanosPerSecond), (math.MaxInt32+1)*nanosPerSecond-1)
	sec, rest := nanos/nanosPerSecond, nanos%nanosPerSecond
	if rest < 0 {
		sec, rest = sec-1, rest+nanosPerSecond
	}
	return Time{Sec: int32(sec), Nanosec: uint32(rest)}
}

// Nanos returns m in nanoseconds.
func (m Time) Nanos() int64 { return int64(m.Sec)*nanosPerSecond + int64(m.Nanosec) }
