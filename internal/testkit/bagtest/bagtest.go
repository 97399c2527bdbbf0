// Package bagtest makes recordings whose truth is known, for tests and
// benchmarks, and finds the real ones.
package bagtest

import (
	"iter"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"testing"
	"time"

	"github.com/nrto-go/nrto/internal/format/bag"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// Data returns the path of a real recording, or skips the test without them.
func Data(t testing.TB, name string) string {
	t.Helper()
	dir := filepath.Join(checkout(t), "..", "shared", "data")
	if _, err := os.Stat(dir); err != nil {
		t.Skip("the real recordings are not beside the checkout")
	}
	return filepath.Join(dir, name)
}

// checkout returns the module's root, above the package under test.
func checkout(t testing.TB) string {
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
	}
	return dir
}

// What a [Drive] should be found to have.
const (
	Epoch = 1_750_000_000 * time.Second
	Delay = 0.15 // s
	// Slip is the speed, in m/s, that the robot lacks, and Noise the standard
	// deviation, in m, that each state adds along the way.
	Slip  = 0.01
	Noise = 0.0005

	StatePeriod = 50 * time.Millisecond
)

// Record is a message of a recording.
type Record struct {
	Topic   string
	Time    time.Duration
	Message msgs.Message
}

// Drive yields a unicycle's /odom at 20 Hz and /cmd_vel at 10 Hz, as Odometry
// and TwistStamped, each stamped with the time at which it is logged.
func Drive(length time.Duration) iter.Seq[Record] {
	return func(yield func(Record) bool) {
		random := rand.New(rand.NewPCG(1, 2))
		var (
			x, y, yaw float64
			command   msgs.Twist
			inTransit [3]msgs.Twist // Delay is three periods
		)
		for i := range int(length / StatePeriod) {
			now := Epoch + time.Duration(i)*StatePeriod
			header := msgs.Header{Stamp: msgs.TimeAt(int64(now)), FrameID: "odom"}
			sin, cos := math.Sincos(yaw / 2)
			pose := msgs.Pose{Position: msgs.Vector3{X: x, Y: y}, Orientation: msgs.Quaternion{Z: sin, W: cos}}
			if !yield(Record{"/odom", now, &msgs.Odometry{Header: header, ChildFrameID: "base_link", Pose: pose}}) {
				return
			}
			if i%20 == 0 {
				command.Linear.X, command.Angular.Z = 0.08+0.1*random.Float64(), 1.6*random.Float64()-0.7
			}
			if i%2 == 0 && !yield(Record{"/cmd_vel", now, &msgs.TwistStamped{Header: msgs.Header{Stamp: header.Stamp}, Twist: command}}) {
				return
			}
			felt, h := inTransit[i%3], StatePeriod.Seconds()
			inTransit[i%3] = command
			step, turn := h*(felt.Linear.X-Slip)+Noise*random.NormFloat64(), h*felt.Angular.Z+0.002*random.NormFloat64()
			sin, cos = math.Sincos(yaw + turn/2)
			x, y, yaw = x+step*cos, y+step*sin, yaw+turn
		}
	}
}

// Write writes records as a bag.
func Write(path string, records iter.Seq[Record]) error {
	w, err := bag.Create(path)
	if err != nil {
		return err
	}
	defer w.Discard()
	for r := range records {
		if err := w.Write(r.Topic, int64(r.Time), r.Message); err != nil {
			return err
		}
	}
	return w.Close()
}

// Bag writes records as a bag that lasts for the test, and returns its path.
func Bag(t testing.TB, records iter.Seq[Record]) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "bag")
	if err := Write(path, records); err != nil {
		t.Fatal(err)
	}
	return path
}

// Messages returns one message of each type. Each sequence has two elements,
// and no two numbers or strings in a message are alike.
func Messages() []msgs.Message {
	all := []msgs.Message{
		new(msgs.Clock), new(msgs.DiagnosticArray), new(msgs.PoseStamped), new(msgs.PoseWithCovarianceStamped),
		new(msgs.Twist), new(msgs.TwistStamped), new(msgs.WrenchStamped), new(msgs.TFMessage), new(msgs.Odometry),
		new(msgs.Path), new(msgs.LaserScan), new(msgs.AttitudeTarget), new(msgs.MarkerArray),
		new(msgs.Policy), new(msgs.Disturbance), new(msgs.Status), new(msgs.Learnt),
	}
	for _, m := range all {
		fill(reflect.ValueOf(m).Elem(), new(int))
		if markers, ok := m.(*msgs.MarkerArray); ok {
			markers.Foxy = false
		}
	}
	return all
}

// Empty returns a new message of the same type.
func Empty(like msgs.Message) msgs.Message {
	m, _ := reflect.TypeAssert[msgs.Message](reflect.New(reflect.TypeOf(like).Elem()))
	return m
}

func fill(v reflect.Value, count *int) {
	switch *count++; v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			fill(v.Field(i), count)
		}
	case reflect.Slice, reflect.Array:
		if v.Kind() == reflect.Slice {
			v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		}
		for i := range v.Len() {
			fill(v.Index(i), count)
		}
	case reflect.String:
		v.SetString("é" + strconv.Itoa(*count**count))
	case reflect.Bool:
		v.SetBool(true)
	default:
		v.Set(reflect.ValueOf(float64(*count) + 0.5).Convert(v.Type()))
	}
}
