//go:build ros

package main

import (
	"bytes"
	"cmp"
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/nrto-go/nrto/bench/gazebo"
)

const (
	// isolatedName is the name under which this program starts itself for one run.
	isolatedName = name + "-run"
	// scratch is a run's own memory file system. It is also where DDS keeps its shared memory.
	scratch = "/dev/shm"
)

// isolated does the run in a process with a network and shared memory of its own. Gazebo listens on
// every interface, so that network has only loopback; and runs side by side cannot hear each other.
func (j *job) isolated() (result gazebo.Result, err error) {
	var request, answer, complaint bytes.Buffer
	if err := gob.NewEncoder(&request).Encode(j); err != nil {
		return result, err
	}
	cmd := &exec.Cmd{
		Path: "/proc/self/exe", Args: []string{isolatedName}, Stdin: &request, Stdout: &answer, Stderr: &complaint,
		SysProcAttr: &syscall.SysProcAttr{
			Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWNET | syscall.CLONE_NEWNS,
			UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}},
			GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
			Pdeathsig:   syscall.SIGKILL,
		},
	}
	if err := cmd.Start(); err != nil {
		return result, fmt.Errorf("cannot make the namespaces of a run; does `unshare -rnm true` work here? %w", err)
	}
	if err := cmd.Wait(); err != nil {
		return result, errors.New(cmp.Or(strings.TrimPrefix(strings.TrimSpace(complaint.String()), name+": "), err.Error()))
	}
	err = gob.NewDecoder(&answer).Decode(&result)
	result.Processor = (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
	return result, err
}

// serveIsolated is the other side of isolated.
func serveIsolated() error {
	runtime.GOMAXPROCS(1) // a run does one thing at a time, and spare threads spin each time that it wakes
	var j job
	if err := gob.NewDecoder(os.Stdin).Decode(&j); err != nil {
		return err
	}
	if err := errors.Join(raiseLoopback(), unix.Mount("tmpfs", scratch, "tmpfs", 0, ""), os.Setenv("ROS_LOG_DIR", scratch)); err != nil {
		return fmt.Errorf("cannot set up the namespaces of a run: %w", err)
	}
	result, err := j.run()
	if err != nil {
		return err
	}
	return gob.NewEncoder(os.Stdout).Encode(result)
}

func raiseLoopback() error {
	socket, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM, 0)
	if err != nil {
		return err
	}
	defer unix.Close(socket)
	request, err := unix.NewIfreq("lo")
	if err != nil {
		return err
	}
	request.SetUint16(unix.IFF_UP)
	return unix.IoctlIfreq(socket, unix.SIOCSIFFLAGS, request)
}
