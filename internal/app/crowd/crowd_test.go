package crowd

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/nrto-go/nrto/internal/sim"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func load(t *testing.T, text string) (*Recording, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "people.txt")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(path, FrameRate)
}

func TestRecordingsAsTheyArePassedRound(t *testing.T) {
	want := []sim.Mover{{Radius: personRadius, Path: [][3]float64{{0, 1.5, -2}, {0.4, 2, -2.25}}}}
	for _, text := range []string{
		"780\t1.0\t1.5\t-2\n790\t1.0\t2\t-2.25\n790\t2.0\t0\t0\n",
		"frame,id,x,y\r\n790, 1, 2, -2.25\r\n\r\n780, 1, 1.5, -2\r\n",
		"780;1;1,5;-2\n790;1;2;-2,25\n790;1;2;-2,25\n;;;\n",
	} {
		if r, err := load(t, text); err != nil || !reflect.DeepEqual(r.people, want) {
			t.Errorf("%q gave %v, %v", text, r, err)
		}
	}
	for text, cause := range map[string]string{
		"":                          "nobody",
		"0 1 0 0\n10 1 1\n":         "line 2",
		"0 1 0 0\n10 1 nan 0\n":     "line 2",
		"n/a 1 0 0\n10 1 1 0\n":     "line 1",
		"x,y,frame,id\n0,0,1,1\n":   "in that order",
		"0 1 0 0 0 0 0 0\n":         "line 1",
		"0 1 0 0\n5 1 1 1\n5 1 2 2": "person 1 is in two places in frame 5",
	} {
		if _, err := load(t, text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q gave the error %v, want %q", text, err, cause)
		}
	}
}

// A file of people walks along the x axis, 2 m apart.
func TestCrossingsPassThroughTheCrowdAndCountItsContacts(t *testing.T) {
	var text strings.Builder
	for person := range 40 {
		for step := range 17 {
			fmt.Fprintln(&text, 50*person+25*step/4, person, float64(step)/4-2, 0)
		}
	}
	recording, robot := must(load(t, text.String())), must(sim.NewScenario(sim.Jackal))
	for seed := range uint64(20) {
		s := must(recording.Draw(*robot, seed))
		for _, end := range [][]float64{s.Start, s.Goal} {
			if outside := max(math.Abs(end[0])-2, math.Abs(end[1])); math.Abs(outside-verge) > 1e-9 {
				t.Errorf("seed %d: an end at %v", seed, end)
			}
		}
	}
	// With a dead laser the robot meets these two: one stands in the way, and one appears on it before it sets out.
	s := must(recording.Draw(*robot, 1))
	s.Sensing, s.Body.Laser.FailsAt, s.Start, s.Goal, s.Heading = sim.ByLaser, 0.001, []float64{0, 0}, []float64{2.5, 0}, 0
	s.Movers = []sim.Mover{{Radius: 0.1, Path: [][3]float64{{-5, 1.2, 0}, {99, 1.2, 0}}}, {Radius: 0.1, Path: [][3]float64{{0.1, 0, 0}, {0.2, 0, 0}}}}
	settings := must(s.Settings(nil))
	got := Summarize([]Result{must(Cross(s, settings, 1, sim.Observer{}))})
	if got.Arrived != 1 || got.Contacts != 2 || got.Toward != 1 || got.Sudden != 1 || got.SuddenToward != 0 {
		t.Errorf("%+v", got)
	}
}
