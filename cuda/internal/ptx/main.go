// Command ptx builds and checks the embedded PTX. It runs from the module's root.
//
//	ptx current             succeed if the PTX carries the sources' digest (needs no toolkit)
//	ptx compile LIBNVRTC    write the PTX
//	ptx check LIBNVRTC      fail unless the PTX is what compile would write
//	ptx assemble PTXAS      assemble it for every architecture, and update the manual's table
//	ptx check-table PTXAS   assemble it for three, and fail unless the table has their figures
package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"

	"github.com/nrto-go/nrto/internal/base/atomicfile"
)

const (
	sourceDir  = "cuda"
	ptxPath    = "cuda/solve.ptx"
	manualPath = "docs/cuda.md"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "ptx:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if len(args) == 1 && args[0] == "current" {
		return current(sourceDir, ptxPath)
	}
	if len(args) == 2 {
		switch verb, tool := args[0], args[1]; verb {
		case "compile", "check":
			return updatePTX(tool, verb == "check")
		case "assemble", "check-table":
			return updateTable(tool, verb == "check-table")
		}
	}
	return errors.New("usage: ptx current | compile LIBNVRTC | check LIBNVRTC | assemble PTXAS | check-table PTXAS")
}

// updatePTX writes the PTX. With check, it only fails if that would change it.
func updatePTX(library string, check bool) error {
	text, err := compile(library, sourceDir)
	if err != nil {
		return err
	}
	if !check {
		return atomicfile.WriteFile(ptxPath, text)
	}
	old, err := os.ReadFile(ptxPath)
	if err == nil && !bytes.Equal(old, text) {
		return outOfDate(ptxPath)
	}
	return err
}

func outOfDate(path string) error {
	return fmt.Errorf("%s is out of date: run make ptx-update", path)
}
