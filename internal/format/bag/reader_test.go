package bag_test

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"

	"github.com/nrto-go/nrto/internal/format/bag"
	"github.com/nrto-go/nrto/internal/format/inflate"
	"github.com/nrto-go/nrto/internal/format/mcap"
	"github.com/nrto-go/nrto/internal/format/msgs"
	"github.com/nrto-go/nrto/internal/testkit/bagtest"
)

type contents struct {
	counts   map[string]int // by topic; "" is all
	times    []int64
	warnings string
}

func read(path string) (c contents, err error) {
	r, err := bag.Open(path)
	if err != nil {
		return c, err
	}
	defer r.Close()
	c.counts = map[string]int{}
	for m, err := range r.Messages(nil) {
		if err != nil {
			return c, err
		}
		if m.Topic.Encoding == "cdr" && !bytes.HasPrefix(m.Data, []byte{0, 1}) {
			return c, fmt.Errorf("a message of %s is not CDR: % .8x", m.Topic.Name, m.Data)
		}
		c.counts[m.Topic.Name]++
		c.counts[""]++
		c.times = append(c.times, m.LogTime)
	}
	c.warnings = strings.Join(r.Warnings(), "\n")
	return c, nil
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// folder writes files, by name, into a new folder.
func folder(t *testing.T, files map[string][]byte) string {
	dir := t.TempDir()
	for name, data := range files {
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func snapshot(dir string) map[string][]byte {
	files := map[string][]byte{}
	for _, entry := range must(os.ReadDir(dir)) {
		files[entry.Name()] = must(os.ReadFile(filepath.Join(dir, entry.Name())))
	}
	return files
}

// oneMessage returns an MCAP file with a message logged at a time.
func oneMessage(t *testing.T, at int64) []byte {
	record := bagtest.Record{Topic: "/clock", Time: time.Duration(at), Message: new(msgs.Clock)}
	return snapshot(bagtest.Bag(t, slices.Values([]bagtest.Record{record})))["bag_0.mcap"]
}

func TestRealRecordingsGiveTheirCounts(t *testing.T) {
	for name, want := range map[string]map[string]int{
		"tb3-jazzy-mcap":                    {"/odom": 1254, "/cmd_vel": 634, "": 10627},
		"tb3-jazzy-mcap-standstill":         {"/odom": 575, "/cmd_vel": 0},
		"tb3-humble-teleop":                 {"/odom": 2299, "/cmd_vel": 1220},
		"tb3-humble-ekf-jumps":              {"/odom": 2415, "/ekf": 2416, "/cmd_vel": 1259},
		"neato-sim-square":                  {"/odom": 324, "/cmd_vel": 16},
		"tb3-sim-walker":                    {"/odom": 543, "/cmd_vel": 92},
		"filezstd/mcap":                     {"": 6},
		"filezstd/db3":                      {"": 6},
		"rosbag2-tests/mcap-talker":         {"": 20},
		"rosbag2-tests/sqlite3-talker":      {"": 20},
		"rosbag2-tests/mcap-wbag":           {"": 6074},
		"rosbag2-tests/sqlite3-wbag":        {"": 6074},
		"rosbag2-tests/mcap-cdr_test":       {"": 7},
		"rosbag2-tests/sqlite3-cdr_test":    {"": 7},
		"rosbag2-tests/file_compression":    {"": 775},
		"rosbag2-tests/message_compression": {"": 1127},
		"rosbag2-tests/empty_bag":           {"": 0},
	} {
		// The second copy has no metadata.yaml, and could be written to.
		files := snapshot(bagtest.Data(t, name))
		delete(files, "metadata.yaml")
		bare := folder(t, files)
		for _, path := range []string{bagtest.Data(t, name), bare} {
			got, err := read(path)
			if err != nil || got.warnings != "" {
				t.Errorf("%s: error %v, warnings %q", name, err, got.warnings)
			}
			for topic, count := range want {
				if got.counts[topic] != count {
					t.Errorf("%s has %d messages of %q, want %d", name, got.counts[topic], topic, count)
				}
			}
		}
		if !maps.EqualFunc(files, snapshot(bare), bytes.Equal) {
			t.Errorf("reading %s changed it", name)
		}
	}
}

func TestRealRecordingsCutInHalfGiveTheirFirstHalf(t *testing.T) {
	for _, name := range []string{"tb3-jazzy-mcap", "tb3-humble-teleop", "tb3-sim-walker"} {
		whole := must(read(bagtest.Data(t, name)))
		for file, data := range snapshot(bagtest.Data(t, name)) {
			if file == "metadata.yaml" {
				continue
			}
			packed := zstd.EncodeTo(nil, data)
			for _, cut := range [][]byte{data[:len(data)/2], packed[:len(packed)/2]} {
				got, err := read(folder(t, map[string][]byte{file: cut}))
				n := len(got.times)
				if err != nil || n < len(whole.times)*4/10 || !slices.Equal(got.times, whole.times[:n]) ||
					!strings.Contains(got.warnings, file+" is cut short at byte") || !strings.Contains(got.warnings, "the last message") {
					t.Errorf("%s: %d of %d messages, error %v, warnings %q", name, n, len(whole.times), err, got.warnings)
				}
			}
		}
	}
}

func TestFolders(t *testing.T) {
	a, b, c := oneMessage(t, 1), oneMessage(t, 2), oneMessage(t, 3)
	listing := func(names string) []byte {
		return []byte("rosbag2_bagfile_information:\n  version: 99\n  new_key: {a: 1}\n  relative_file_paths: [" + names + "]\n")
	}
	for name, test := range map[string]struct {
		files   map[string][]byte
		times   []int64
		message string // the error, or the warning if there are times
	}{
		"split by number":   {map[string][]byte{"r_2.mcap": a, "r_10.mcap": b, "r_100.mcap": c, "notes.txt": []byte("x")}, []int64{1, 2, 3}, ""},
		"a future version":  {map[string][]byte{"metadata.yaml": listing("old/y.mcap, x.mcap"), "y.mcap": a, "x.mcap": b, "z.mcap": c}, []int64{1, 2}, ""},
		"broken metadata":   {map[string][]byte{"metadata.yaml": []byte("{{"), "r_0.mcap": a}, []int64{1}, ""},
		"renamed":           {map[string][]byte{"metadata.yaml": listing("r_0.mcap"), "kitchen": a}, []int64{1}, ""},
		"misnamed":          {map[string][]byte{"r_0.db3": a, "r_1.db3": zstd.EncodeTo(nil, b)}, []int64{1, 2}, ""},
		"with a copy":       {map[string][]byte{"metadata.yaml": listing("r_0.mcap.zstd"), "r_0.mcap": a, "r_0.mcap.zstd": zstd.EncodeTo(nil, a)}, []int64{1}, ""},
		"a file is missing": {map[string][]byte{"metadata.yaml": listing("r_0.mcap, r_1.mcap"), "r_1.mcap": b}, []int64{2}, "lists r_0.mcap"},
		"an empty last":     {map[string][]byte{"r_0.mcap": a, "r_1.mcap": nil}, []int64{1}, "r_1.mcap holds nothing"},
		"two recordings":    {map[string][]byte{"monday_0.mcap": a, "tuesday_0.mcap": b}, nil, "several recordings"},
		"nothing":           {map[string][]byte{"log.txt": []byte("x")}, nil, "no rosbag2 file"},
		"ROS 1":             {map[string][]byte{"old.bag": []byte("#ROSBAG V2.0\n")}, nil, "rosbags-convert --src"},
	} {
		got, err := read(folder(t, test.files))
		message := got.warnings
		if err != nil {
			message = err.Error()
		}
		if !slices.Equal(got.times, test.times) || (err == nil) != (test.times != nil) ||
			!strings.Contains(message, test.message) || (message == "") != (test.message == "") {
			t.Errorf("%s: times %v, message %q", name, got.times, message)
		}
	}
}

func TestOtherFilesAreNotBags(t *testing.T) {
	if _, err := bag.Open(filepath.Join(folder(t, map[string][]byte{"a.mcap": []byte("t,x,y\n")}), "a.mcap")); !errors.Is(err, bag.ErrNotBag) {
		t.Error(err)
	}
}

func TestExpansionIsLimited(t *testing.T) {
	// A zstd frame that announces a terabyte.
	bomb := []byte("\x28\xb5\x2f\xfd\xc0\x00" + "\x00\x00\x00\x00\x00\x01\x00\x00" + "\x02\x00\x10\x00")
	path := filepath.Join(t.TempDir(), "message.mcap")
	w := must(bag.Create(path))
	if err := errors.Join(w.WriteRaw("/a", new(msgs.Clock), 1, bomb), w.Close()); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{path, folder(t, map[string][]byte{"r_0.db3.zstd": bomb})} {
		if _, err := read(path); !errors.Is(err, inflate.ErrLimit) {
			t.Errorf("%s: %v", filepath.Base(path), err)
		}
	}
}

func TestANewerFormatIsRefused(t *testing.T) {
	var data bytes.Buffer
	w := mcap.NewWriter(&data, mcap.Header{})
	w.AddMetadata(mcap.Metadata{Name: "nrto", Metadata: map[string]string{"version": "2"}})
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	if _, err := read(folder(t, map[string][]byte{"r.mcap": data.Bytes()})); err == nil || !strings.Contains(err.Error(), "a newer nrto") {
		t.Error(err)
	}
}

func TestOnlyWantedTopicsAreReadAndProgressIsTold(t *testing.T) {
	r := must(bag.Open(bagtest.Bag(t, bagtest.Drive(20*time.Minute))))
	defer r.Close()
	var share float64
	r.Progress = func(done, total int64) { share = float64(done) / float64(total) }
	count := 0
	for m, err := range r.Messages(func(t bag.Topic) bool { return t.Name == "/cmd_vel" }) {
		if count++; err != nil || m.Topic.Type != "geometry_msgs/msg/TwistStamped" {
			t.Fatal(m.Topic, err)
		}
	}
	if count != 12000 || len(r.Topics()) != 2 || share < 0.5 || share > 1 {
		t.Errorf("%d messages, topics %v, progress %g", count, r.Topics(), share)
	}
}

// FuzzMessages begins from a database of 512-byte pages, with an interior page and an overflow page.
func FuzzMessages(f *testing.F) {
	seed := must(os.ReadFile(filepath.Join("testdata", "seed.db3")))
	f.Add(seed)
	f.Add(zstd.EncodeTo(nil, seed))
	path := filepath.Join(f.TempDir(), "fuzz.db3")
	f.Fuzz(func(t *testing.T, data []byte) {
		if err := os.WriteFile(path, data, 0o666); err != nil {
			t.Fatal(err)
		}
		got, err := read(path)
		if bytes.HasPrefix(seed, data) && err == nil && (got.counts["/a"] == 4 && got.warnings == "") != (len(data) == len(seed)) {
			t.Errorf("%d of %d bytes: counts %v, warnings %q", len(data), len(seed), got.counts, got.warnings)
		}
	})
}
