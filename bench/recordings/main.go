//go:build linux

// Command recordings times `nrto fit` beside the Python package rosbags, and
// `nrto replay` against real time. `make bench-recordings` runs it;
// docs/results.md has its figures.
package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"time"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/bench"
	"github.com/nrto-go/nrto/internal/app/recording"
	"github.com/nrto-go/nrto/internal/testkit/bagtest"
)

var (
	nrto   = flag.String("nrto", "bin/nrto", "the program to time")
	python = flag.String("python", "python3", "a Python that has rosbags")
	runs   = flag.Int("runs", 5, "take the median of this many runs, of those under 3 s")
	long   = flag.Bool("long", false, "add bags of 2 GB that are all odometry and commands, which take ten minutes")
	inner  = flag.Bool("inner", false, "only print the CPU seconds that a fit takes within this process, and its messages")
)

const peer = "bench/recordings/peer.py"

// generated is a drive, stored as rosbag2 does by default.
type generated struct {
	name      string
	length    time.Duration
	imageSize int // of each of ten camera frames a second
	long      bool
}

var drives = []generated{
	{"30 min", 30 * time.Minute, 0, false},
	{"10 min and a camera", 10 * time.Minute, 340_000, false},
	{"34 h", 34 * time.Hour, 0, true},
}

func main() {
	log.SetFlags(0)
	flag.Parse()
	action := compare
	if *inner {
		action = fitWithin
	}
	if err := action(flag.Args()); err != nil {
		log.Fatal(err)
	}
}

func cpuSeconds() float64 {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it cannot fail for this process
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}

func fitWithin(paths []string) error {
	start := cpuSeconds()
	settings, err := controller.NewSettings(nil)
	if err != nil {
		return err
	}
	result, err := recording.Fit(paths[0], settings, recording.Options{StateTopic: "/odom", CommandTopic: "/cmd_vel"})
	fmt.Println(cpuSeconds()-start, result.States+result.Commands)
	return err
}

func compare(paths []string) error {
	fmt.Println("| Bag | MB | Messages | rosbags, s | fit, s | Ratio | As programs | fit, MB | replay, × real time | replay, MB |")
	fmt.Println("| --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: |")
	for _, path := range paths {
		if err := row(filepath.Base(path), path); err != nil {
			return err
		}
	}
	dir, err := os.MkdirTemp("", "nrto-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	for _, drive := range drives {
		if drive.long && !*long {
			continue
		}
		if err := drive.rows(filepath.Join(dir, "source"), filepath.Join(dir, "stored")); err != nil {
			return err
		}
	}
	return flight(filepath.Join(dir, "flight"))
}

// flight times the replay of a simulated quadcopter, whose steps are shorter and whose plans are larger.
func flight(dir string) error {
	if _, err := once(*nrto, "simulate", "examples/scenarios/quadcopter.yaml", "-o", dir); err != nil {
		return err
	}
	replay, err := median([]string{*nrto, "replay", dir, "--json", "--params", "params/quadcopter.yaml"})
	if err != nil {
		return err
	}
	fmt.Printf("| a quadcopter's flight | | | | | | | | %.0f | %.0f |\n", replay.pace(), replay.megabytes)
	return nil
}

// rows writes the drive to source, and times it in each kind of storage.
func (g generated) rows(source, stored string) error {
	defer os.RemoveAll(source)
	if err := bagtest.Write(source, bagtest.Drive(g.length)); err != nil {
		return err
	}
	for _, storage := range []string{"sqlite3", "mcap"} {
		_, err := once(*python, peer, source, "--store", stored, "--storage", storage, "--image-size", strconv.Itoa(g.imageSize))
		if err == nil {
			err = row(g.name+", "+storage, stored)
		}
		if err := cmp.Or(err, os.RemoveAll(stored)); err != nil {
			return err
		}
	}
	return nil
}

func row(name, path string) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	topics := []string{path, "--json", "--state-topic", "/odom", "--command-topic", "/cmd_vel"}
	var results [4]outcome
	for i, command := range [][]string{
		{*python, peer, path}, {self, "-inner", path}, append([]string{*nrto, "fit"}, topics...), append([]string{*nrto, "replay"}, topics...),
	} {
		if results[i], err = median(command); err != nil {
			return err
		}
	}
	theirs, ours, fit, replay := results[0], results[1], results[2], results[3]
	if theirs.messages != ours.messages {
		return fmt.Errorf("%s: rosbags read %d messages and nrto %d", name, theirs.messages, ours.messages)
	}
	fmt.Printf("| %s | %.0f | %d | %.3g | %.3g | %.1f | %.1f | %.0f | %.0f | %.0f |\n", name, megabytes(path), ours.messages,
		theirs.within, ours.within, theirs.within/ours.within, theirs.seconds/fit.seconds, fit.megabytes, replay.pace(), replay.megabytes)
	return nil
}

func megabytes(dir string) (size float64) {
	files, _ := filepath.Glob(filepath.Join(dir, "*"))
	for _, file := range append(files, dir) {
		if info, err := os.Stat(file); err == nil {
			size += float64(info.Size()) / 1e6
		}
	}
	return size
}

// outcome is a run of a program, in CPU time. within and messages are what it printed, if it times itself.
type outcome struct {
	seconds, megabytes, within float64
	messages                   int
	output                     []byte
}

// pace returns how many times faster than real time a replay ran.
func (o outcome) pace() float64 {
	var replayed struct{ Seconds float64 }
	if json.Unmarshal(o.output, &replayed) != nil {
		return math.NaN()
	}
	return replayed.Seconds / o.seconds
}

func once(command ...string) (outcome, error) {
	var errs bytes.Buffer
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Stderr = &errs
	output, err := cmd.Output()
	if err != nil {
		return outcome{}, fmt.Errorf("%q: %w\n%s", command, err, &errs)
	}
	o := outcome{seconds: (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds(), output: output}
	if usage, ok := cmd.ProcessState.SysUsage().(*syscall.Rusage); ok {
		o.megabytes = float64(usage.Maxrss) * 1024 / 1e6
	}
	_, _ = fmt.Sscan(string(output), &o.within, &o.messages) // only some print these
	return o, nil
}

// median returns the median times of a command, and its largest memory.
func median(command []string) (o outcome, err error) {
	var seconds, within []float64
	var peak float64
	for len(seconds) == 0 || len(seconds) < *runs && o.seconds < 3 {
		if o, err = once(command...); err != nil {
			return o, err
		}
		seconds, within, peak = append(seconds, o.seconds), append(within, o.within), max(peak, o.megabytes)
	}
	o.seconds, o.within, o.megabytes = bench.Quantile(seconds, 0.5), bench.Quantile(within, 0.5), peak
	return o, nil
}
