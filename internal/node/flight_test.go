//go:build ros

package node

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

var allFlights = flag.Bool("flights", false, "fly every flight behind every stand-in autopilot")

// rotorPy is where make installs the stand-ins' physics.
const rotorPy = "../../.deps/rotorpy"

func TestAShortFlightBehindPX4(t *testing.T) { fly(t, "hop", "px4") }

// TestFlights is the whole of testdata/flight/flights.py.
func TestFlights(t *testing.T) {
	if !*allFlights {
		t.Skip("run by make flights")
	}
	autopilots := []string{"px4", "mavros_position-px4", "mavros_position-ardupilot", "mavros-px4", "mavros-ardupilot"}
	for _, c := range []struct {
		flight string
		setups []string
	}{
		{"whole", autopilots},
		{"by_the_manual", []string{"px4", "mavros_position-px4", "mavros_position-ardupilot"}},
		{"reboot", []string{"mavros_position-ardupilot"}},
		{"lost_state", autopilots},
		{"stopped", autopilots},
		{"panic", []string{"px4", "mavros-px4"}},
		{"jump", []string{"px4", "mavros_position-ardupilot", "mavros-px4"}},
		{"climb_rate", []string{"mavros-ardupilot-as-installed"}},
		{"rising_wind", []string{"wrench", "mavros-px4", "px4"}},
		{"wood", []string{"px4", "ardupilot"}},
	} {
		for _, setup := range c.setups {
			t.Run(c.flight+"/"+setup, func(t *testing.T) {
				t.Parallel()
				fly(t, c.flight, setup)
			})
		}
	}
}

func fly(t *testing.T, flight, setup string) {
	t.Helper()
	if _, err := os.Stat(filepath.Join(rotorPy, ".stamp")); err != nil {
		t.Fatalf("RotorPy is not installed; run make test-ros or make flights: %v", err)
	}
	d, _ := newDomain(t)
	d.Env = append(d.Env, "PYTHONPATH="+strings.Join([]string{"testdata", rotorPy, os.Getenv("PYTHONPATH")}, ":"))
	p := d.Start("python3", "testdata/flight/flights.py", flight, setup)
	if status := p.Wait(); status != 0 {
		t.Fatalf("exit status %d", status)
	}
	t.Log(strings.TrimSpace(p.Output()))
}
