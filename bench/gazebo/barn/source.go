//go:build ros

package main

import (
	"bytes"
	"errors"
	"fmt"
	"os/exec"
	"slices"

	"github.com/nrto-go/nrto/internal/app/barn"
)

// barnCommit is the version of the benchmark whose worlds are run.
const barnCommit = "bf5a226f6088ec96bf0d2dbee3253a8ea6119b83"

// source is where the worlds come from.
type source struct{ repository, motions string }

// load returns the worlds of a rising list.
func (s source) load(ids []int) (worlds []barn.World, err error) {
	static, _ := slices.BinarySearch(ids, barn.StaticWorlds)
	for _, id := range ids[:static] {
		w, err := barn.FromRepository(s.read, id)
		if err != nil {
			return nil, err
		}
		worlds = append(worlds, w)
	}
	if static == len(ids) {
		return worlds, nil
	}
	moving, err := barn.Load(s.motions, ids[static:])
	if err != nil {
		return nil, fmt.Errorf("DynaBARN needs BARN=FOLDER, with dynamic.json in it: %w", err)
	}
	return append(worlds, moving...), nil
}

// read returns a file as it was committed, so a bare clone will do.
func (s source) read(name string) ([]byte, error) {
	data, err := exec.Command("git", "-C", s.repository, "cat-file", "blob", barnCommit+":"+name).Output()
	if failed, ok := errors.AsType[*exec.ExitError](err); ok {
		return nil, fmt.Errorf("%s is not a clone of BARN with the commit %.8s (%s)\n"+
			"Run `git clone https://github.com/Daffan/the-barn-challenge`, and name that folder in BARN_GIT", s.repository, barnCommit, bytes.TrimSpace(failed.Stderr))
	}
	return data, err
}
