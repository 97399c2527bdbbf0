//go:build ros

package rostest

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// The domains to choose from. Their ports lie under Linux's ephemeral range.
const firstDomain, lastDomain = 50, 100

// Domain is a ROS domain that belongs to one test until it ends.
type Domain struct {
	// Env holds the variables that confine a program to the domain. A test may append to it.
	Env []string
	t   testing.TB
}

// NewDomain leases a domain. The lease is a file lock, so it holds across test binaries.
func NewDomain(t testing.TB) *Domain {
	t.Helper()
	for id := firstDomain; id <= lastDomain; id++ {
		lock, err := os.OpenFile(filepath.Join(os.TempDir(), fmt.Sprintf("nrto-ros-domain-%d.lock", id)), os.O_CREATE|os.O_RDONLY, 0o644)
		if err != nil {
			continue
		}
		if syscall.Flock(int(lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) != nil || inUse(id) {
			_ = lock.Close()
			continue
		}
		t.Cleanup(func() { _ = lock.Close() })
		races := t.TempDir()
		t.Cleanup(func() { reportRaces(t, races) })
		return &Domain{t: t, Env: []string{
			"ROS_DOMAIN_ID=" + strconv.Itoa(id),
			"ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST",
			humbleLoopback(),
			"ROS_STATIC_PEERS=",
			"ROS_DISCOVERY_SERVER=",
			"ROS_LOG_DIR=" + t.TempDir(),
			"PYTHONUNBUFFERED=1",
			"PYTHONDONTWRITEBYTECODE=", // or every peer spends a second compiling rclpy and NumPy
			"OPENBLAS_NUM_THREADS=1",
			"GORACE=atexit_sleep_ms=0 log_path=" + filepath.Join(races, "race"),
		}}
	}
	t.Fatalf("no ROS domain from %d to %d is free", firstDomain, lastDomain)
	return nil
}

// reportRaces fails the test for what the race detector wrote in any of its programs, however they ended.
func reportRaces(t testing.TB, folder string) {
	files, err := os.ReadDir(folder)
	if err != nil {
		t.Error(err)
	}
	for _, file := range files {
		text, _ := os.ReadFile(filepath.Join(folder, file.Name())) // the test fails either way
		t.Errorf("a program of this test has a data race:\n%s", text)
	}
}

// humbleLoopback returns Humble's switch for loopback. Later distros warn of it when it is on.
func humbleLoopback() string {
	if distro := os.Getenv("ROS_DISTRO"); distro == "jazzy" || distro == "kilted" {
		return "ROS_LOCALHOST_ONLY="
	}
	return "ROS_LOCALHOST_ONLY=1"
}

// inUse reports whether the domain is the user's own, or a participant holds its first unicast port.
func inUse(id int) bool {
	if os.Getenv("ROS_DOMAIN_ID") == strconv.Itoa(id) {
		return true
	}
	socket, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1), Port: 7410 + 250*id})
	return err != nil || socket.Close() != nil
}

// Join moves the test's own process into the domain, for a test that makes a node itself. Such a
// test cannot be parallel.
func (d *Domain) Join() {
	for _, variable := range d.Env {
		name, value, _ := strings.Cut(variable, "=")
		d.t.Setenv(name, value)
	}
}
