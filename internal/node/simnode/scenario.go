//go:build ros

package simnode

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/base/suggest"
	"github.com/nrto-go/nrto/internal/sim"
)

// loadScenario reads a file or, failing that, the installed example of that name.
func loadScenario(name string) (*sim.Scenario, error) {
	if info, err := os.Stat(name); err == nil && !info.IsDir() || strings.ContainsRune(name, '/') {
		return sim.LoadScenario(name)
	}
	var examples []string
	for _, prefix := range filepath.SplitList(os.Getenv("AMENT_PREFIX_PATH")) {
		folder := filepath.Join(prefix, "share", "nrto", "examples", "scenarios")
		files, _ := os.ReadDir(folder) // most prefixes have no such folder
		for _, file := range files {
			example := strings.TrimSuffix(file.Name(), ".yaml")
			if name == example || name == file.Name() {
				return sim.LoadScenario(filepath.Join(folder, file.Name()))
			}
			examples = append(examples, example)
		}
		if examples != nil {
			hint := suggest.Hint(name, examples)
			if hint == "" {
				hint = " (" + strings.Join(examples, ", ") + ")"
			}
			return nil, fmt.Errorf("the scenario %q is neither a file nor an example%s", name, hint)
		}
	}
	return nil, fmt.Errorf("the scenario %q is not a file, and the examples cannot be found: source the nrto package's setup.bash", name)
}

// printControllerParams writes a ROS parameter file with the scenario's model, and its settings that
// differ from that model's defaults.
func printControllerParams(w io.Writer, name string) error {
	scenario, err := loadScenario(name)
	if err != nil {
		return err
	}
	settings, err := scenario.Settings(nil)
	if err != nil {
		return err
	}
	values := map[string]any{"model": settings.Model}
	defaults, err := controller.NewSettings(values)
	if err != nil {
		return err
	}
	for _, p := range controller.Parameters() {
		value := p.Value(settings)
		if reflect.DeepEqual(value, p.Value(defaults)) {
			continue
		}
		if list, ok := value.([]float64); ok { // ROS refuses [1, 2.5] as a list of mixed types, and takes it as text
			value = strings.ReplaceAll(fmt.Sprint(list), " ", ", ")
		}
		values[p.Name] = value
	}
	if scenario.Body.BodyRates {
		values["command.type"] = "mavros"
	}
	return yaml.NewEncoder(w).Encode(map[string]any{"/**": map[string]any{"ros__parameters": values}})
}
