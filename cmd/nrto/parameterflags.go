package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/app/cli"
	"github.com/nrto-go/nrto/internal/numeric/geom"
)

// parameterFlags give the node's parameters to a command that runs its controller.
type parameterFlags struct {
	files, assignments []string
}

func (f *parameterFlags) addTo(cmd *cobra.Command, fileUsage string) {
	cmd.Flags().StringArrayVar(&f.files, "params", nil, fileUsage+"; repeat it to lay one over another")
	cmd.Flags().StringArrayVarP(&f.assignments, "param", "p", nil, "set one parameter, as `NAME:=VALUE`, over those of --params")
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
		warnAll(out, warnings)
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

// reads reports whether path is one of the parameter files.
func (f *parameterFlags) reads(path string) bool {
	return slices.ContainsFunc(f.files, func(file string) bool { return sameFile(path, file) })
}

// warnOfHull says so if the parameters hold a concave footprint.
func warnOfHull(out cli.Output, values map[string]any) {
	text, _ := values["footprint"].(string)
	if _, hulled, _ := geom.ParseFootprint(text); hulled {
		out.Warn("%s", geom.HullWarning)
	}
}
