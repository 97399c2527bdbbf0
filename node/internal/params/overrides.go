//go:build ros

package params

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/node/rcl"
)

// Load returns the defaults with the command line's overrides applied. An unknown name and a
// parameter file that does not apply to this node give warnings; a bad value is an error.
func Load(n *rcl.Node, args []string) (s controller.Settings, warnings []string, err error) {
	overrides, err := n.Overrides()
	if err != nil {
		return s, nil, err
	}
	byName := map[string]any{}
	for _, o := range overrides {
		if !o.Applies || belongsToROS(o.Name) {
			continue
		}
		if _, err := controller.LookupParameter(o.Name); err != nil {
			warnings = append(warnings, "ignoring an "+err.Error())
			continue
		}
		byName[o.Name] = o.Value
	}
	for _, file := range Files(args) {
		if warning := checkFile(n, file); warning != "" {
			warnings = append(warnings, warning)
		}
	}
	s, err = controller.NewSettings(byName)
	return s, warnings, err
}

// Files returns the parameter files that a command line names.
func Files(args []string) []string {
	var files []string
	for i := 1; i < len(args); i++ {
		if args[i-1] == "--params-file" {
			files = append(files, args[i])
		}
	}
	return files
}

// belongsToROS reports whether rclcpp nodes have the parameter, so that a shared file may hold it.
func belongsToROS(name string) bool {
	return strings.HasPrefix(name, "qos_overrides.") || name == "start_type_description_service"
}

// checkFile returns a warning if nothing in the file applies to the node.
func checkFile(n *rcl.Node, file string) string {
	if info, err := os.Stat(file); err != nil || !info.Mode().IsRegular() {
		return "" // a pipe can be read only once
	}
	overrides, err := n.OverridesIn(file)
	if err != nil {
		return err.Error()
	}
	var sections []string
	for _, o := range overrides {
		if o.Applies {
			return ""
		}
		if !slices.Contains(sections, o.Section) {
			sections = append(sections, o.Section)
		}
	}
	if sections == nil {
		return file + " holds no parameters"
	}
	return fmt.Sprintf("%s has no section for this node, %s, only for %s; parameters under /** hold in any namespace",
		file, n.Name(), strings.Join(sections, ", "))
}
