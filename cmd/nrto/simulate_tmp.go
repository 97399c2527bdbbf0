package main

import (
	"errors"
	"github.com/nrto-go/nrto/internal/cli"
	"github.com/nrto-go/nrto/internal/experiment"
)

func replayDisturbances(cli.Output, experiment.Campaign, string) error {
	return errors.New("--disturbances: this build cannot read recordings")
}
