package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"sync"
)

// architectures are all that ptxas 12.9 knows, from sm_53 to sm_120.
var architectures = []int{53, 60, 61, 62, 70, 72, 75, 80, 86, 87, 89, 90, 100, 101, 103, 120}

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

// manualWithTable returns the manual with ptxas's figures in its table.
func manualWithTable(ptxas string) ([]byte, error) {
	manual, err := os.ReadFile(manualPath)
	if err != nil {
		return nil, err
	}
	if !table.Match(manual) {
		return nil, fmt.Errorf("%s has no table that starts\n%s", manualPath, tableHead)
	}
	dir, err := os.MkdirTemp("", "ptxas")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }()

	figures, errs := make([]string, len(architectures)), make([]error, len(architectures))
	var all sync.WaitGroup
	slots := make(chan struct{}, runtime.GOMAXPROCS(0))
	for i, architecture := range architectures {
		slots <- struct{}{}
		all.Go(func() {
			figures[i], errs[i] = assemble(ptxas, dir, architecture)
			<-slots
		})
	}
	all.Wait()
	return table.ReplaceAllLiteral(manual, []byte(tableHead+tableRows(figures))), errors.Join(errs...)
}

// assemble returns one architecture's cells. Each sums over the kernel and the
// functions that it calls.
func assemble(ptxas, dir string, architecture int) (cells string, err error) {
	name := fmt.Sprintf("sm_%d", architecture)
	log, err := exec.Command(ptxas, "--gpu-name", name, "--verbose", "--warning-as-error", "--output-file", filepath.Join(dir, name), ptxPath).CombinedOutput()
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
	return cells, nil
}

// tableRows gives neighbouring architectures with equal figures one row.
func tableRows(figures []string) string {
	var rows strings.Builder
	var names []string
	for i, cells := range figures {
		names = append(names, fmt.Sprintf("sm_%d", architectures[i]))
		if i+1 == len(figures) || figures[i+1] != cells {
			fmt.Fprintf(&rows, "| %s |%s\n", strings.Join(names, ", "), cells)
			names = nil
		}
	}
	return rows.String()
}
