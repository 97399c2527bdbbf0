package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/nrto-go/nrto/internal/base/atomicfile"
)

// architectures are all that ptxas 12.9 knows, from sm_53 to sm_120.
var architectures = []int{53, 60, 61, 62, 70, 72, 75, 80, 86, 87, 89, 90, 100, 101, 103, 120}

// spotChecks are the oldest, a Jetson Orin's and the newest. Each takes seconds.
var spotChecks = []int{53, 87, 120}

const tableHead = "| Architecture | Registers | Shared memory, bytes | Stack, bytes | Spill stores, bytes | Spill loads, bytes |\n" +
	"| --- | --- | --- | --- | --- | --- |\n"

var (
	table   = regexp.MustCompile(regexp.QuoteMeta(tableHead) + `(\|.*\n)*`)
	columns = []*regexp.Regexp{
		regexp.MustCompile(`Used (\d+) registers`),
		regexp.MustCompile(`(\d+) bytes smem`),
		regexp.MustCompile(`(\d+) bytes stack frame`),
		regexp.MustCompile(`(\d+) bytes spill stores`),
		regexp.MustCompile(`(\d+) bytes spill loads`),
	}
)

// updateTable puts ptxas's figures for every architecture in the manual. With check, it only
// fails unless the manual has those of the spot checks.
func updateTable(ptxas string, check bool) error {
	manual, err := os.ReadFile(manualPath)
	if err != nil {
		return err
	}
	if !table.Match(manual) {
		return fmt.Errorf("%s has no table that starts\n%s", manualPath, tableHead)
	}
	chosen := architectures
	if check {
		chosen = spotChecks
	}
	switch rows, err := assembleAll(ptxas, chosen); {
	case err != nil:
		return err
	case !check:
		return atomicfile.WriteFile(manualPath, table.ReplaceAllLiteral(manual, []byte(tableHead+strings.Join(rows, ""))))
	case slices.ContainsFunc(rows, func(row string) bool { return !bytes.Contains(manual, []byte(row)) }):
		return outOfDate(manualPath)
	}
	return nil
}

// assembleAll returns a row of the table for each architecture.
func assembleAll(ptxas string, architectures []int) ([]string, error) {
	rows, errs := make([]string, len(architectures)), make([]error, len(architectures))
	var all sync.WaitGroup
	slots := make(chan struct{}, runtime.GOMAXPROCS(0))
	for i, architecture := range architectures {
		slots <- struct{}{}
		all.Go(func() {
			rows[i], errs[i] = assemble(ptxas, architecture)
			<-slots
		})
	}
	all.Wait()
	return rows, errors.Join(errs...)
}

// assemble returns one architecture's row. Each figure sums over the kernel and the
// functions that it calls.
func assemble(ptxas string, architecture int) (cells string, err error) {
	name := fmt.Sprintf("sm_%d", architecture)
	log, err := exec.Command(ptxas, "--gpu-name", name, "--verbose", "--warning-as-error", "--output-file", os.DevNull, ptxPath).CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("ptxas for %s: %w\n%s", name, err, log)
	}
	for _, column := range columns {
		matches, sum := column.FindAllSubmatch(log, -1), 0
		if matches == nil {
			return "", fmt.Errorf("ptxas for %s printed no %q:\n%s", name, column, log)
		}
		for _, match := range matches {
			n, _ := strconv.Atoi(string(match[1]))
			sum += n
		}
		cells += fmt.Sprintf(" %d |", sum)
	}
	return "| " + name + " |" + cells + "\n", nil
}
