//go:build ros

package main

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"golang.org/x/sys/unix"

	"github.com/nrto-go/nrto/bench/gazebo"
)

// patience is how long Gazebo or the controller may take to answer, on a busy machine and while it starts.
const patience = time.Minute

// server is gzserver, with the plugin in it.
type server struct {
	*process
	line *os.File
}

func startServer(j *job, log *os.File) (*server, error) {
	world := filepath.Join(scratch, "barn.world")
	if err := os.WriteFile(world, gazebo.WorldFile(j.World, j.Robot), 0o600); err != nil {
		return nil, err
	}
	ends, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_SEQPACKET|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	theirs := os.NewFile(uintptr(ends[1]), "plugin")
	defer theirs.Close()
	if err := unix.SetNonblock(ends[0], true); err != nil { // for the deadline
		return nil, err
	}
	cmd, share := exec.Command(filepath.Join(j.Prefix, "bin/gzserver"), "--verbose", "--seed", fmt.Sprint(j.Seed), world), filepath.Join(j.Prefix, "share/gazebo-11")
	// None of ROS's libraries, and no database of models on the internet. Idle threads of OpenBLAS would spin.
	cmd.ExtraFiles, cmd.Env = []*os.File{theirs}, []string{
		"HOME=" + scratch, "TMPDIR=" + scratch, "GAZEBO_IP=127.0.0.1", "IGN_IP=127.0.0.1", "GAZEBO_MODEL_DATABASE_URI=", "OPENBLAS_NUM_THREADS=1",
		"GAZEBO_RESOURCE_PATH=" + share, "GAZEBO_MODEL_PATH=" + filepath.Join(share, "models"), "GAZEBO_PLUGIN_PATH=" + j.Built,
	}
	p, err := start(cmd, log)
	return &server{p, os.NewFile(uintptr(ends[0]), "gzserver")}, err
}

// read waits for the plugin's next turn.
func (s *server) read(r *gazebo.Reading) error {
	if err := errors.Join(s.line.SetReadDeadline(time.Now().Add(patience)), binary.Read(s.line, binary.NativeEndian, r)); err != nil {
		return fmt.Errorf("no reading has come from Gazebo: %w", err)
	}
	return nil
}

// turn lets Gazebo go on to the next.
func (s *server) turn(rates gazebo.Rates) error {
	return binary.Write(s.line, binary.NativeEndian, &rates)
}
