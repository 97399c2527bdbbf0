//go:build ros

package rcl

import (
	"bytes"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/nrto-go/nrto/internal/testkit/rostest"
)

func newTestNode(t *testing.T, args ...string) *Node {
	t.Helper()
	rostest.NewDomain(t).Join()
	n, err := NewNode("probe", append([]string{"probe"}, args...))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := n.Close(); err != nil {
			t.Error(err)
		}
	})
	return n
}

func TestBytesCrossARemappedTopic(t *testing.T) {
	n := newTestNode(t, "--ros-args", "-r", "__ns:=/a", "-r", "out:=in")
	e, err := n.NewExecutor()
	if err != nil {
		t.Fatal(err)
	}
	var got []byte
	if _, err := e.Subscribe("in", "std_msgs/msg/String", QoS{}, func(m []byte) { got = bytes.Clone(m) }); err != nil {
		t.Fatal(err)
	}
	p, err := n.NewPublisher("out", "std_msgs/msg/String", QoS{TransientLocal: true})
	if err != nil {
		t.Fatal(err)
	}
	want := []byte("\x00\x01\x00\x00\x04\x00\x00\x00abc\x00")
	for deadline := time.Now().Add(20 * time.Second); got == nil && time.Now().Before(deadline); {
		if err := errors.Join(p.Publish(want), e.Spin(50*time.Millisecond)); err != nil {
			t.Fatal(err)
		}
	}
	if !bytes.Equal(got, want) {
		t.Errorf("received %q, want %q", got, want)
	}
	publishers, err := n.Publishers("/a/in")
	if diff := cmp.Diff([]Endpoint{{"/a/probe", "std_msgs/msg/String", QoS{TransientLocal: true}}}, publishers); diff != "" || err != nil {
		t.Errorf("publishers: %v\n%s", err, diff)
	}
	if err := p.Close(); err != nil {
		t.Fatal(err)
	}
	if p.Publish(want) == nil {
		t.Error("a closed publisher published")
	}
}

func TestWakeEndsAWait(t *testing.T) {
	e, err := newTestNode(t).NewExecutor()
	if err != nil {
		t.Fatal(err)
	}
	e.Wake()
	if err := e.Spin(time.Hour); err != nil {
		t.Fatal(err)
	}
}

func TestErrorsNameTheirCause(t *testing.T) {
	n := newTestNode(t)
	for _, typeName := range []string{"absent_msgs/msg/Thing", "std_msgs/msg/Absent"} {
		if _, err := n.NewPublisher("topic", typeName, QoS{}); !errors.Is(err, ErrNoType) {
			t.Errorf("%s: got %v, want ErrNoType", typeName, err)
		}
	}
	if _, err := n.NewPublisher("not a name", "std_msgs/msg/String", QoS{}); err == nil || !strings.Contains(err.Error(), "not a name") {
		t.Errorf("a bad topic name gave %v", err)
	}
}

func TestArgsAreThoseThatROSDoesNotTake(t *testing.T) {
	n := newTestNode(t, "stray", "--ros-args", "-r", "__ns:=/r1")
	if args, err := n.Args(); !cmp.Equal(args, []string{"stray"}) || err != nil {
		t.Errorf("Args() = %q, %v", args, err)
	}
}
