package barn

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/sim"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func folder(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// The path's one cell is at (-2.175, 8.075).
var static = fmt.Sprintf(`{"radius": 0.075, "pitch": 0.15, "origin": [-4.425, 0.075], "start": [-2.25, 3], "heading": 1.57, "goal": [-2.25, 13],
	"worlds": [{"id": 7, "cylinders": 2, "path_length": %v, "rows": "0000000220000000"}]}`, math.Hypot(0.075, 5.075)+math.Hypot(0.075, 4.925))

func TestACloneAndAListingGiveTheSameWorld(t *testing.T) {
	model := func(name, pose, geometry string) string {
		return fmt.Sprintf("<model name='%s'><pose frame=''>%s 0 0 0 0</pose><link><collision><geometry>%s</geometry></collision></link></model>", name, pose, geometry)
	}
	const cylinder, header = "<cylinder><radius>0.075</radius></cylinder>", "{'descr': '<i8', 'fortran_order': False, 'shape': (1, 2), }\n"
	array := must(binary.Append([]byte("\x93NUMPY\x01\x00"+string([]byte{byte(len(header)), 0})+header), binary.LittleEndian, []int64{16, 20}))
	files := map[string]string{
		cloneWorlds + "/world_7.world": "<sdf><world>" + model("ground", "0 0", "<plane/>") + model("a", "-4.275 0.075", cylinder) +
			model("b", "-0.075 0.225", cylinder) + "<state>" + model("a", "-4.275 0.075", "") + "</state></world></sdf>",
		cloneWorlds + "/path_files/path_7.npy": string(array),
	}
	cloned, listed := must(Load(folder(t, files), []int{7})), must(Load(folder(t, map[string]string{"static.json": static}), []int{7}))
	if diff := cmp.Diff(listed, cloned, cmpopts.EquateApprox(0, 1e-9)); diff != "" || len(cloned[0].Scene.Obstacles) != 2 {
		t.Error(diff)
	}
	files[cloneWorlds+"/path_files/path_7.npy"] = string(array[:len(array)-1])
	if _, err := Load(folder(t, files), []int{7}); err == nil || !strings.Contains(err.Error(), "not a whole NumPy array") {
		t.Errorf("a cut path gave %v", err)
	}
}

func TestBadListingsAreRefused(t *testing.T) {
	for cause, text := range map[string]string{
		"world 7 is not there":   strings.Replace(static, `"id": 7`, `"id": 8`, 1),
		"3 cylinders in its row": strings.Replace(static, "00000002", "00000003", 1),
		"hexadecimal":            strings.Replace(static, "00000002", "0000002", 1),
		"unexpected end":         static[:50],
	} {
		if _, err := Load(folder(t, map[string]string{"static.json": text}), []int{7}); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("error %v, want %q", err, cause)
		}
	}
}

func TestListsOfWorlds(t *testing.T) {
	if got := must(ParseIDs("359, 0-25/10,10 ,3-4")); !slices.Equal(got, []int{0, 3, 4, 10, 20, 359}) {
		t.Errorf("got %v", got)
	}
	for _, text := range []string{"", "360", "5-3", "-1", "0-9/0", "a"} {
		if _, err := ParseIDs(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func TestTheScoreIsTheBenchmarks(t *testing.T) {
	for taken, want := range map[float64]float64{3: 0.5, 10: 0.5, 20: 0.25, 40: 0.125, 99: 0.125} {
		if got := score(10, taken); got != want {
			t.Errorf("%g s for 10 m scores %g, want %g", taken, got, want)
		}
	}
}

func TestAnAlteredWorldKeepsItsShape(t *testing.T) {
	w := World{Start: [2]float64{1, 2}, Goal: [2]float64{4, 6}, Heading: math.Atan2(4, 3), Scene: sim.Scene{Obstacles: []sim.Circle{{Center: []float64{4, 2}}}}}
	for seed := range uint64(10) {
		a := w.Altered(seed)
		c, ahead := a.Scene.Obstacles[0].Center, [2]float64{1 + 5*math.Cos(a.Heading), 2 + 5*math.Sin(a.Heading)}
		if !cmp.Equal(ahead, a.Goal, cmpopts.EquateApprox(0, 1e-9)) || a.Goal == w.Goal ||
			math.Abs(math.Hypot(c[0]-1, c[1]-2)-3) > 0.02 || math.Abs(math.Hypot(c[0]-a.Goal[0], c[1]-a.Goal[1])-4) > 0.02 {
			t.Errorf("seed %d: %+v", seed, a)
		}
	}
}

func TestTheRefereeTellsArrivalContactAndTimeout(t *testing.T) {
	robot := must(sim.NewScenario(sim.Jackal))
	robot.TimeLimit = 12
	settings := must(robot.Settings(nil))
	open := World{Goal: [2]float64{3, 0}, PathLength: 3, Scene: sim.Scene{Obstacles: []sim.Circle{{Center: []float64{2, 2}, Radius: 0.3}}}}
	if r := must(open.Run(*robot, settings, 1, sim.Observer{})); r.Outcome != Arrived || r.Score != score(3, r.Time) || r.Time < 1.9/2 || r.LongestReplan <= 0 {
		t.Errorf("in the open: %+v", r)
	}
	// The laser passes over this kerb.
	open.Scene.Boxes = []sim.Box{{Center: [2]float64{1.5, 0}, Size: [2]float64{0.1, 3}, Heights: [2]float64{0, 0.1}}}
	if r := must(open.Run(*robot, settings, 1, sim.Observer{})); r.Outcome != Contact || r.Score != 0 {
		t.Errorf("at a kerb: %+v", r)
	}
	robot.TimeLimit, open.Scene.Boxes = 0.6, nil
	if r := must(open.Run(*robot, settings, 1, sim.Observer{})); r.Outcome != TimedOut || r.Score != 0 {
		t.Errorf("with no time: %+v", r)
	}
}

func TestThePresetIsTheSimulatedJackals(t *testing.T) {
	values, _, err := controller.ReadParameterFile("../../../params/jackal.yaml")
	if diff := cmp.Diff(must(controller.NewSettings(must(values, err))), must(must(sim.NewScenario(sim.Jackal)).Settings(nil))); diff != "" {
		t.Error(diff)
	}
}
