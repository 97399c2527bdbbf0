//go:build ros

package node

import (
	"os"
	"os/signal"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/testkit/rostest"
)

// binaryVariable holds the test binary's path. Where it is set, that binary is the node, so that the
// tests never meet a stale build.
const binaryVariable = "NRTO_TEST_BINARY"

func TestMain(m *testing.M) {
	if os.Getenv(binaryVariable) != "" {
		os.Exit(runMain(os.Args, plantFault))
	}
	m.Run()
}

// plantFault has the solver or the owner panic or hang after SIGUSR1, as NRTO_TEST_FAULT says.
func plantFault(n *node) {
	trigger, solve := make(chan os.Signal, 1), n.solve
	signal.Notify(trigger, syscall.SIGUSR1)
	n.solve = func(r *controller.Request) *controller.Result {
		if len(trigger) == 0 {
			return solve(r)
		}
		switch os.Getenv("NRTO_TEST_FAULT") {
		case "panic":
			panic("a fault on request")
		case "owner panic":
			n.do(func(*owner) { panic("a fault on request") })
		case "owner hang":
			n.do(func(*owner) { select {} })
		}
		select {}
	}
}

// newDomain returns a domain, and the program that is the node in it.
func newDomain(t *testing.T) (d *rostest.Domain, binary string) {
	t.Helper()
	binary, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	d = rostest.NewDomain(t)
	d.Env = append(d.Env, binaryVariable+"="+binary)
	return d, binary
}

// TestWithRclpy runs each function test_* of testdata/test_*.py.
func TestWithRclpy(t *testing.T) {
	files, err := filepath.Glob("testdata/test_*.py")
	if err != nil || len(files) == 0 {
		t.Fatalf("no scenarios: %v", err)
	}
	// They mostly wait, so more run at once than t.Parallel would allow on a small machine.
	slots := make(chan struct{}, 5)
	var running sync.WaitGroup
	defer running.Wait()
	for _, file := range files {
		source, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		module := strings.TrimSuffix(filepath.Base(file), ".py")
		for _, match := range regexp.MustCompile(`(?m)^def test_(\w+)`).FindAllStringSubmatch(string(source), -1) {
			slots <- struct{}{}
			running.Go(func() {
				defer func() { <-slots }()
				t.Run(match[1], func(t *testing.T) { runScenario(t, module, "test_"+match[1]) })
			})
		}
	}
}

func runScenario(t *testing.T, module, function string) {
	const skipStatus = 77
	d, _ := newDomain(t)
	p := d.Start("python3", "testdata/scenario.py", module, function)
	switch status := p.Wait(); status {
	case 0:
	case skipStatus:
		t.Skip(p.Output())
	default:
		t.Errorf("exit status %d", status)
	}
}

func writeFile(t *testing.T, text string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "params.yaml")
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return file
}

func TestBadCommandLinesAreRefused(t *testing.T) {
	for want, args := range map[string][]string{
		"horizon must be":          {"--ros-args", "-p", "horizon:=0"},
		"does not suit":            {"--ros-args", "-p", "command.type:=mavros"},
		`argument "-p"`:            {"-p", "horizon:=10"},
		`argument "horizon:=10"`:   {"--ros-args", "horizon:=10"},
		"as -p NAME:=VALUE":        {"--ros-args", "-p", "horizon=10"},
		"absent.yaml":              {"--ros-args", "--params-file", "absent.yaml"},
		"absent.json":              {"--ros-args", "-p", "disturbance.file:=absent.json"},
		"two underscores":          {"--ros-args", "--params-file", writeFile(t, "/**:\n  ros_parameters:\n    dt: 0.1\n")},
		"the node's own commands":  {"--ros-args", "-p", "command.applied_topic:=/cmd_vel"},
		"command.applied_topic: r": {"--ros-args", "-p", "command.applied_topic:=no such"},
	} {
		t.Run(want, func(t *testing.T) {
			d, binary := newDomain(t)
			p := d.Start(binary, args...)
			if status := p.Wait(); status != exitBadInput || !strings.Contains(p.Output(), want) {
				t.Errorf("status %d, want %d and %q", status, exitBadInput, want)
			}
		})
	}
}

func TestASignalEndsAStartThatIsStuck(t *testing.T) {
	d, binary := newDomain(t)
	for _, program := range []string{binary, "nrto_sim"} {
		pipe := filepath.Join(t.TempDir(), "pipe")
		if err := syscall.Mkfifo(pipe, 0o600); err != nil {
			t.Fatal(err)
		}
		p := d.Start(program, "--ros-args", "--params-file", pipe)
		writer, err := os.OpenFile(pipe, os.O_WRONLY, 0) // it returns once the node is reading
		if err != nil {
			t.Fatal(err)
		}
		p.Signal(syscall.SIGINT)
		if status := p.Wait(); status != 0 || !strings.Contains(p.Output(), "before it had started") {
			t.Errorf("%s: status %d", program, status)
		}
		writer.Close()
	}
}

func TestOverridesThatDoNothingGiveWarnings(t *testing.T) {
	d, binary := newDomain(t)
	p := d.Start(binary, "--ros-args", "-r", "__ns:=/tb", "--params-file", writeFile(t, ""),
		"--params-file", writeFile(t, "nrto_controller:\n  ros__parameters:\n    model: quadcopter\n"),
		"--params-file", writeFile(t, "/*/nrto_controller:\n  ros__parameters:\n    horizn: 5\n    mode: once\n"))
	p.WaitFor("holds no parameters")
	p.WaitFor("no section for this node, /tb/nrto_controller, only for /nrto_controller")
	p.WaitFor(`"horizn"; did you mean "horizon"?`)
	p.WaitFor("unicycle in mode once")
}
