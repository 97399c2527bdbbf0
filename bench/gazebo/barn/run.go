//go:build ros

package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/nrto-go/nrto/bench/gazebo"
	"github.com/nrto-go/nrto/internal/app/barn"
	"github.com/nrto-go/nrto/internal/app/recording"
	"github.com/nrto-go/nrto/internal/base/atomicfile"
	"github.com/nrto-go/nrto/internal/format/bag"
	"github.com/nrto-go/nrto/internal/format/msgs"
)

// epoch is the ROS time of the first turn. It keeps stamps off zero, which means "unstamped".
const epoch = 100 * time.Second

// job is one run.
type job struct {
	gazebo.Conditions
	World barn.World
	Robot gazebo.Jackal
	Seed  uint64
	Limit float64
	// Params is the controller's parameter file, and Overrides are laid over it.
	Params    string
	Overrides []string
	// Prefix holds Gazebo, and Built the plugin.
	Prefix, Built string
	// Picture is a file and Keep a folder. Either may be empty.
	Picture, Keep string
}

// kept returns the path of one of the run's files in Keep.
func (j *job) kept(extension string) string {
	return filepath.Join(j.Keep, fmt.Sprintf("world-%d.%s", j.World.ID, extension))
}

// run drives the world, and saves what was asked for. An error quotes the end of the log.
func (j *job) run() (result gazebo.Result, err error) {
	log, err := os.OpenFile(filepath.Join(scratch, "log"), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return result, err
	}
	defer log.Close()
	var recorder *bag.Writer
	if j.Keep != "" {
		if recorder, err = bag.Create(j.kept("mcap")); err != nil {
			return result, err
		}
	}
	trial := gazebo.NewTrial(j.World, j.Seed, j.Limit)
	late, failure := j.drive(trial, log, recorder)
	result = trial.Result()
	result.Late = late

	text, err := os.ReadFile(log.Name())
	if j.Keep != "" {
		err = errors.Join(err, atomicfile.WriteFile(j.kept("log"), text), trial.SaveTable(j.kept("csv")), recorder.Close())
	}
	if failure != nil {
		if len(text) == 0 {
			return result, failure
		}
		const quoted = 8
		lines := bytes.Split(bytes.TrimSpace(text), []byte("\n"))
		return result, fmt.Errorf("%w. The log ends:\n%s", failure, bytes.Join(lines[max(len(lines)-quoted, 0):], []byte("\n")))
	}
	if j.Picture != "" {
		err = errors.Join(err, trial.Figure().Save(j.Picture))
	}
	if j.Keep != "" && result.FallsShort() {
		err = errors.Join(err, trial.Figure().Save(j.kept("png")))
	} else if j.Keep != "" {
		err = errors.Join(err, os.RemoveAll(j.kept("png"))) // that of an earlier run
	}
	return result, err
}

// drive keeps Gazebo and the controller in lockstep until the trial ends, and counts the controller's late
// turns. A command is made of the turn before's readings, so Gazebo steps while the controller works on these.
func (j *job) drive(trial *gazebo.Trial, log *os.File, recorder *bag.Writer) (late int, err error) {
	server, err := startServer(j, log)
	if err != nil {
		return 0, err
	}
	defer server.stop()
	pilot, err := startPilot(j, log, recorder)
	if err != nil {
		return 0, err
	}
	defer pilot.stop()
	if err := pilot.connect(); err != nil {
		return 0, err
	}

	robot := gazebo.NewRobot(j.World, j.Robot.Laser, j.Conditions, j.Seed)
	turn := gazebo.Turn{Reading: new(gazebo.Reading), Status: &pilot.status, Learnt: &pilot.learnt}
	for ; ; turn.Elapsed += gazebo.Period {
		if err := server.read(turn.Reading); err != nil {
			return late, err
		}
		now := msgs.TimeAt(int64(epoch + turn.Elapsed))
		if turn.Command, err = pilot.tick(now); err != nil {
			return late, err
		}
		if err := server.turn(robot.Drive(turn.Command)); err != nil {
			return late, err
		}
		if turn.Elapsed == 0 {
			pilot.send(topicMounts, robot.Mount())
		}
		odometry, scan := robot.Sense(now, turn.Reading)
		pilot.send(recording.TopicOdometry, odometry)
		pilot.send(topicScan, scan)
		if pilot.think() {
			late++
		}
		if turn.Elapsed == gazebo.GoalTime {
			pilot.send(recording.TopicGoal, robot.Goal(now))
		}
		if turn.Odometry, turn.Movers = odometry, pilot.movers(); !trial.Watch(turn) {
			return late, pilot.err
		}
	}
}
