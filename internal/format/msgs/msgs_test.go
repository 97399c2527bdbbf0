package msgs_test

import (
	"bytes"
	"errors"
	"math"
	"runtime"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/nrto-go/nrto/internal/format/cdr"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/testkit/bagtest"
)

// Package bag's tests check the wire format against two Python decoders.

func TestEveryMessageSurvivesARoundTripAtAnyOffset(t *testing.T) {
	for _, m := range append(bagtest.Messages(), &msgs.TriggerResponse{Success: true, Message: "stopped"}) {
		for offset := range 8 {
			got := bagtest.Empty(m)
			if err := msgs.Unmarshal(msgs.Append(make([]byte, offset), m)[offset:], got); err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(m, got); diff != "" {
				t.Fatalf("%s at offset %d:\n%s", m.TypeName(), offset, diff)
			}
		}
	}
}

func TestEveryTruncationIsRefused(t *testing.T) {
	for _, m := range bagtest.Messages() {
		data := msgs.Append(nil, m)
		for n := range data {
			if err := msgs.Unmarshal(data[:n], bagtest.Empty(m)); !errors.Is(err, cdr.ErrTruncated) {
				t.Fatalf("%s cut to %d of %d bytes: %v", m.TypeName(), n, len(data), err)
			}
		}
	}
}

func TestBigEndianAndOtherEncapsulations(t *testing.T) {
	data := []byte("\x00\x00\x00\x00" + "\x00\x00\x00\x07\x00\x00\x01\x00" + "\x00\x00\x00\x02a\x00\x00\x00" + "\x3f\xf8" + strings.Repeat("\x00", 46))
	var got msgs.TwistStamped
	want := msgs.TwistStamped{Header: msgs.Header{Stamp: msgs.Time{Sec: 7, Nanosec: 256}, FrameID: "a"}, Twist: msgs.Twist{Linear: msgs.Vector3{X: 1.5}}}
	if err := msgs.Unmarshal(data, &got); err != nil || got != want {
		t.Errorf("got %+v, %v", got, err)
	}
	data[1] = 7
	if err := msgs.Unmarshal(data, &got); err == nil || !strings.Contains(err.Error(), "not plain CDR") {
		t.Errorf("XCDR2: %v", err)
	}
}

func TestMarkerLayoutsAreToldApart(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := msgs.MarkerArray{Foxy: rapid.Bool().Draw(t, "foxy")}
		for range rapid.IntRange(1, 4).Draw(t, "markers") {
			want.Markers = append(want.Markers, msgs.Marker{
				Header:    msgs.Header{Stamp: msgs.Time{Sec: rapid.Int32Range(0, 5).Draw(t, "sec")}},
				Namespace: rapid.StringMatching("[a-z]{0,9}").Draw(t, "ns"), Text: rapid.StringMatching("[a-z]{0,9}").Draw(t, "text"),
				Scale: msgs.Vector3{X: rapid.Float64Range(0, 1).Draw(t, "scale")},
			})
		}
		data := append(msgs.Append(nil, &want), make([]byte, rapid.IntRange(0, 3).Draw(t, "padding"))...)
		got := msgs.MarkerArray{Foxy: !want.Foxy}
		if err := msgs.Unmarshal(data, &got); err != nil || !cmp.Equal(want, got, cmpopts.EquateEmpty()) {
			t.Fatal(err, cmp.Diff(want, got))
		}
	})
}

func TestAFalseLengthAllocatesNothing(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	err := msgs.Unmarshal([]byte("\x00\x01\x00\x00\xff\xff\xff\x00"+strings.Repeat("\x00", 1000)), new(msgs.MarkerArray))
	runtime.ReadMemStats(&after)
	if grown := after.TotalAlloc - before.TotalAlloc; err == nil || grown > 1<<16 {
		t.Errorf("error %v after %d bytes", err, grown)
	}
}

func TestAWarmCodecDoesNotAllocate(t *testing.T) {
	for _, m := range bagtest.Messages() {
		data, into := msgs.Append(nil, m), bagtest.Empty(m)
		if n := testing.AllocsPerRun(50, func() { _ = msgs.Unmarshal(msgs.Append(data[:0], m), into) }); n > 0 {
			t.Errorf("%s: %g allocations", m.TypeName(), n)
		}
	}
}

func TestTimeAt(t *testing.T) {
	for nanos, want := range map[int64]msgs.Time{
		1_500_000_000: {Sec: 1, Nanosec: 500_000_000},
		-1:            {Sec: -1, Nanosec: 999_999_999},
		math.MaxInt64: {Sec: math.MaxInt32, Nanosec: 999_999_999},
		math.MinInt64: {Sec: math.MinInt32},
	} {
		if got := msgs.TimeAt(nanos); got != want {
			t.Errorf("TimeAt(%d) = %v, want %v", nanos, got, want)
		}
	}
}

// Bags and other programs hold these messages, so their fields never change.
func TestOurDefinitionsAreFrozen(t *testing.T) {
	for m, want := range map[msgs.Message]string{
		new(msgs.Policy): "std_msgs/Header header uint64 id string model float64 dt float64 delay uint32 horizon uint32 state_size " +
			"uint32 command_size float64[] u_bar float64[] gains float64[] x_bar float64 cost float64 margin",
		new(msgs.Disturbance): "std_msgs/Header header string model float64 dt float64 delay uint32 horizon float64[] mean " +
			"float64[] covariance float64 tau float64 coverage float64 observed_coverage uint64 residuals uint64 set_aside",
		new(msgs.Status): "std_msgs/Header header string phase string reason string detail bool has_goal float64 goal_distance " +
			"uint32 obstacles float64 clearance uint64 steps uint64 plans uint64 certified uint64 policy float64 margin " +
			"float64 solve_seconds float64 observed_coverage float64 state_age uint64 rejected",
	} {
		own, _, _ := strings.Cut(msgs.Definition(m), "=====")
		var words []string
		for line := range strings.Lines(own) {
			field, _, _ := strings.Cut(line, "#")
			words = append(words, strings.Fields(field)...)
		}
		if got := strings.Join(words, " "); got != want {
			t.Errorf("%s is now %q", m.TypeName(), got)
		}
	}
}

func FuzzUnmarshal(f *testing.F) {
	all := bagtest.Messages()
	for i, m := range all {
		f.Add(uint8(i), msgs.Append(nil, m))
	}
	f.Fuzz(func(t *testing.T, kind uint8, data []byte) {
		m := bagtest.Empty(all[int(kind)%len(all)])
		if msgs.Unmarshal(data, m) != nil {
			return
		}
		once, again := msgs.Append(nil, m), bagtest.Empty(m)
		if err := msgs.Unmarshal(once, again); err != nil || !bytes.Equal(once, msgs.Append(nil, again)) {
			t.Errorf("%s does not survive a second trip: %v", m.TypeName(), err)
		}
	})
}
