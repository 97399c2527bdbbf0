//go:build ros

package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// process is a program that lives no longer than the run.
type process struct {
	*exec.Cmd
	ended   chan struct{}
	threads map[string]*os.File // the stat file of each
}

func start(cmd *exec.Cmd, log *os.File) (*process, error) {
	cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = log, log, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	p := &process{Cmd: cmd, ended: make(chan struct{}), threads: map[string]*os.File{}}
	go func() {
		defer close(p.ended)
		_ = cmd.Wait() // ProcessState tells
	}()
	return p, nil
}

// stop kills it. It has nothing to save.
func (p *process) stop() {
	_ = p.Process.Kill() // it may have ended
	<-p.ended
}

// check returns an error if it has ended.
func (p *process) check() error {
	select {
	case <-p.ended:
		return fmt.Errorf("%s has ended: %s", p.Args[0], p.ProcessState)
	default:
		return nil
	}
}

// used returns its processor time, or zero once it has ended.
func (p *process) used() time.Duration {
	const scheduled = 2 // the clock's id is that of clock_getcpuclockid(3)
	var t unix.Timespec
	_ = unix.ClockGettime(int32(^p.Process.Pid<<3|scheduled), &t)
	return time.Duration(t.Nano())
}

// resting reports whether it has nothing to do. Its threads are looked at one by one, and one may wake
// another that has been passed; but that takes processor time.
func (p *process) resting() bool {
	before, folder := p.used(), fmt.Sprintf("/proc/%d/task/", p.Process.Pid)
	threads, _ := os.ReadDir(folder) // none are left if it has ended
	for _, thread := range threads {
		if p.threads[thread.Name()] == nil {
			p.threads[thread.Name()], _ = os.Open(folder + thread.Name() + "/stat") // nil reads nothing
		}
		var stat [48]byte // "ID (NAME) STATE ...", with a name of at most 15 bytes
		if n, _ := p.threads[thread.Name()].ReadAt(stat[:], 0); bytes.Contains(stat[:n], []byte(") R ")) {
			return false
		}
	}
	return p.used() == before
}
