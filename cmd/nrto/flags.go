package main

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/app/plot"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// parameterFlags give the node's parameters to a command that runs its controller.
type parameterFlags struct {
	files, assignments []string
}

func (f *parameterFlags) addTo(flags *pflag.FlagSet, fileUsage string) {
	flags.StringArrayVar(&f.files, "params", nil, fileUsage+"; repeat it to lay one over another")
	flags.StringArrayVarP(&f.assignments, "param", "p", nil, "set one parameter, as `NAME:=VALUE`, over those of --params")
}

// values returns the files' parameters, with each -p laid over them. The last value of a name wins.
func (f *parameterFlags) values(out cli.Output) (map[string]any, error) {
	values := map[string]any{}
	for _, file := range f.files {
		if file == "" {
			continue
		}
		read, warnings, err := controller.ReadParameterFile(file)
		if err != nil {
			return nil, err
		}
		out.Warn(warnings...)
		maps.Copy(values, read)
	}
	for _, assignment := range f.assignments {
		name, value, ok := strings.Cut(assignment, "=")
		if name = strings.TrimSuffix(name, ":"); !ok || name == "" {
			return nil, fmt.Errorf("--param %s: want NAME:=VALUE", assignment)
		}
		values[name] = value
	}
	warnOfHull(out, values)
	return values, nil
}

// warnOfHull says so if the parameters hold a concave footprint.
func warnOfHull(out cli.Output, values map[string]any) {
	text, _ := values["footprint"].(string)
	if _, hulled, _ := geom.ParseFootprint(text); hulled {
		out.Warn(geom.HullWarning)
	}
}

// within refuses a flag's value outside a range.
func within[T cmp.Ordered](flag string, value, low, high T) error {
	if value >= low && value <= high {
		return nil
	}
	return fmt.Errorf("%s is %v, want %v to %v", flag, value, low, high)
}

// spares refuses a flag's output if that exists and is one of the inputs, its folder or a file of its bag.
func spares(flag, output string, inputs ...string) error {
	existing, err := os.Stat(output)
	if err != nil || !existing.IsDir() && !existing.Mode().IsRegular() {
		return nil //nolint:nilerr // what cannot be seen is no input, and writing it reports the cause
	}
	is := func(path string) bool {
		info, err := os.Stat(path)
		return err == nil && os.SameFile(existing, info)
	}
	ofBag := filepath.Base(output) == "metadata.yaml" || slices.Contains([]string{".db3", ".db3-wal", ".mcap", ".zstd"}, filepath.Ext(output))
	for _, input := range inputs {
		if input != "" && (is(input) || is(filepath.Dir(input)) || ofBag && is(filepath.Join(input, filepath.Base(output)))) {
			return fmt.Errorf("%s %s would overwrite an input, %s; choose another name", flag, output, input)
		}
	}
	return nil
}

// save calls write unless the path is empty, as it is for a file that no flag asked for.
func save(path string, write func(path string) error) error {
	if path == "" {
		return nil
	}
	return write(path)
}

// draw saves a figure unless the path is empty.
func draw(path string, figure func() plot.Figure) error {
	return save(path, func(path string) error { return figure().Save(path) })
}
