//go:build ros

package node

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/nrto-go/nrto/internal/testkit/rostest"
)

func TestOtherDistrosLayouts(t *testing.T) {
	if out, err := exec.CommandContext(t.Context(), "../../scripts/setup-ros", "--layouts").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	for _, distro := range []string{"humble", "lyrical"} {
		t.Run(distro, func(t *testing.T) {
			t.Parallel()
			prefix := filepath.Join(os.Getenv("NRTO_INSTALL"), "..", "layouts", distro)
			packages, _ := filepath.Glob(prefix + "/lib/python3*/site-packages")
			local, _ := filepath.Glob(prefix + "/local/lib/python3*/dist-packages")
			d, _ := newDomain(t)
			d.Env = append(d.Env, "LD_LIBRARY_PATH="+prefix+"/lib:"+os.Getenv("LD_LIBRARY_PATH"),
				"PYTHONPATH="+strings.Join(slices.Concat(packages, local, []string{os.Getenv("PYTHONPATH")}), ":"))
			if status := d.Start("python3", "testdata/scenario.py", "layouts", distro).Wait(); status != 0 {
				t.Errorf("exit status %d", status)
			}
		})
	}
}

func TestOnlyNav2NeedsItsMessages(t *testing.T) {
	folders := slices.DeleteFunc(filepath.SplitList(os.Getenv("LD_LIBRARY_PATH")), func(folder string) bool {
		_, err := os.Stat(filepath.Join(folder, "libnav2_msgs__rosidl_typesupport_c.so"))
		return err == nil && filepath.Base(filepath.Dir(folder)) == "optional"
	})
	without := strings.Join(folders, ":")
	if without == os.Getenv("LD_LIBRARY_PATH") {
		t.Skip("nav2_msgs is not the stand-in, which alone can be hidden")
	}
	d, binary := newDomain(t)
	d.Env = append(d.Env, "LD_LIBRARY_PATH="+without)
	d.Start(binary).WaitFor("controlling a unicycle")
	p := d.Start(binary, "--ros-args", "--params-file", "../../params/nav2.yaml")
	if status := p.Wait(); status != exitBadInput || !strings.Contains(p.Output(), "is nav2_msgs installed") {
		t.Errorf("with the preset: status %d", status)
	}
}

// BenchmarkAcknowledgements times the built nrto_controller's answers to goals and cancels, as an
// rclpy client sees them, its own serializing included. "result" is from a cancel to the goal's
// result. "solve" is the median plan's time, and "cores" the processor time that the node used
// meanwhile. One iteration is one goal.
func BenchmarkAcknowledgements(b *testing.B) {
	if b.N == 1 {
		return // the trial run that go test makes first
	}
	d := rostest.NewDomain(b)
	d.Env = append(d.Env, binaryVariable+"=nrto_controller", "NRTO_GOALS="+strconv.Itoa(b.N))
	p := d.Start("python3", "testdata/scenario.py", "acknowledgements", "measure")
	if status := p.Wait(); status != 0 {
		b.Fatalf("exit status %d", status)
	}
	samples := map[string][]float64{}
	for line := range strings.Lines(p.Output()) {
		kind, text, _ := strings.Cut(strings.TrimSpace(line), " ")
		if value, err := strconv.ParseFloat(text, 64); err == nil {
			samples[kind] = append(samples[kind], value)
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(samples["cores"][0], "cores")
	b.ReportMetric(1e3*samples["solve"][0], "solve-ms")
	for _, kind := range []string{"goal", "cancel", "result"} {
		if times := slices.Sorted(slices.Values(samples[kind])); len(times) > 0 {
			for name, share := range map[string]float64{"p50": 0.5, "p99": 0.99, "max": 1} {
				b.ReportMetric(1e3*times[int(share*float64(len(times)-1)+0.5)], kind+"-"+name+"-ms")
			}
		}
	}
}
