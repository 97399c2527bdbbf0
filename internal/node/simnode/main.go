//go:build ros

package simnode

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"

	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/base/version"
	"github.com/nrto-go/nrto/internal/node/params"
	"github.com/nrto-go/nrto/internal/node/rcl"
	"github.com/nrto-go/nrto/internal/node/rosio"
)

const name = "nrto_sim"

const usage = `nrto_sim stands in for a robot: it simulates a scenario, or plays a recording.

  nrto_sim [--ros-args -p NAME:=VALUE ...]
  nrto_sim --controller-params SCENARIO    print the controller's parameter file for a scenario

Exit status: 0 success, 1 a run with "finish" that went wrong, 2 bad input or usage.
It also follows the controller's model, command.type and goal.tolerance. Its own parameters:

`

// Main runs the program on its whole command line, and returns the exit status.
func Main(args []string) int {
	ctx, _ := rosio.SignalContext() // never released: a second signal must not change the status
	return cli.Run(name, os.Stderr, func() error {
		switch rest := args[1:]; {
		case slices.Contains(rest, "--help"), slices.Contains(rest, "-h"):
			fmt.Print(usage, newOptions().reference())
			return nil
		case slices.Equal(rest, []string{"--version"}):
			fmt.Println(name, "version", version.String())
			return nil
		case len(rest) == 2 && rest[0] == "--controller-params":
			return printControllerParams(os.Stdout, rest[1])
		}
		return run(ctx, args)
	})
}

func run(ctx context.Context, args []string) (err error) {
	started := rosio.GuardStart(ctx, name)
	given, args, err := params.Parse(args)
	if err != nil {
		return err
	}
	node, err := rcl.NewNode(name, args)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, rosio.Leave(node)) }()
	if extra, err := node.Args(); err != nil {
		return err
	} else if len(extra) > 0 {
		return fmt.Errorf("unexpected argument %q; see %s --help", extra[0], name)
	}

	log := rosio.NewLog(node)
	logging, stopLogging := context.WithCancel(context.Background())
	var logger sync.WaitGroup
	logger.Go(func() { log.Run(logging) })
	flushLog := func() { stopLogging(); logger.Wait() }
	defer flushLog()

	o, err := loadOptions(given, node.Name(), log)
	if err != nil {
		return err
	}
	executor, err := node.NewExecutor()
	if err != nil {
		return err
	}
	if err := params.ServeFixed(executor, o.declared()); err != nil {
		return err
	}
	l, err := newLink(node, executor, log, o)
	if err != nil {
		return err
	}
	defer l.discard()
	if o.replay != "" {
		return errors.Join(replay(ctx, l, o, started), l.save())
	}
	s, err := newSimulator(l, o)
	if err != nil {
		return err
	}
	started()
	if err := s.run(ctx); err != nil {
		return err
	}
	flushLog() // so that the summary comes last
	return s.report(os.Stdout)
}
