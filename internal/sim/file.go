package sim

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/nrto-go/nrto/internal/base/yamlfile"
)

// fileVersion is the newest format of a scenario file.
const fileVersion = 1

// LoadScenario reads a scenario file.
func LoadScenario(path string) (*Scenario, error) {
	document, err := yamlfile.Load(path)
	if err != nil {
		return nil, err
	}
	if !document.Get("horizon").IsNull() && !document.Get("cost").IsNull() {
		return nil, fmt.Errorf("%s is a problem file, for `nrto plan`; a scenario names a robot, a start and a goal", path)
	}
	return DecodeScenario(document)
}

// DecodeScenario reads the document of a scenario file.
func DecodeScenario(document yamlfile.Value) (*Scenario, error) {
	err := document.CheckVersion(fileVersion)
	if err != nil {
		return nil, err
	}
	kind := TurtleBot3
	if robot := document.Get("robot"); !robot.IsNull() {
		if kind, err = robot.Text(); err != nil {
			return nil, err
		}
	}
	kind = strings.ToLower(strings.TrimSpace(kind))
	defaults, err := NewScenario(kind)
	if err != nil {
		return nil, document.At("robot").Errorf("%v", err)
	}
	file := struct {
		Version    int            `yaml:"version"`
		Scenario   Scenario       `yaml:",inline"`
		Parameters yamlfile.Value `yaml:"parameters"`
	}{Scenario: *defaults}
	if err := document.Decode(&file); err != nil {
		return nil, err
	}
	s := &file.Scenario
	s.Robot, s.Sensing, s.Parameters = kind, strings.ToLower(strings.TrimSpace(s.Sensing)), map[string]any{}
	if err := flatten(s.Parameters, "", file.Parameters); err != nil {
		return nil, err
	}
	if key, cause := s.fault(); key != "" {
		return nil, document.At(key).Errorf("%s", cause)
	}
	if _, err := s.Settings(nil); err != nil {
		return nil, document.At("parameters").Errorf("%v", err)
	}
	return s, nil
}

// flatten stores the leaves of a mapping under their dotted names, as text.
func flatten(values map[string]any, prefix string, v yamlfile.Value) error {
	entries, err := v.Entries()
	if err != nil {
		return err
	}
	for _, e := range entries {
		name := prefix + e.Key
		switch {
		case e.Value.IsMapping() && strings.Count(name, ".") < 3:
			err = flatten(values, name+".", e.Value)
		case e.Value.IsList():
			var list []float64
			err = e.Value.Decode(&list)
			values[name] = list
		default:
			values[name], err = e.Value.Text()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Encode returns the scenario as a file. That leaves out what is the default for the robot, and rounds to six digits.
func (s *Scenario) Encode() ([]byte, error) {
	type file struct {
		Version    int            `yaml:"version"`
		Scenario   Scenario       `yaml:",inline"`
		Parameters map[string]any `yaml:"parameters"`
	}
	defaults, err := NewScenario(s.Robot)
	if err != nil {
		return nil, err
	}
	defaults.Robot, defaults.Start, defaults.Goal = "", nil, nil // these are always written
	var document, usual yaml.Node
	if err := errors.Join(document.Encode(file{fileVersion, *s, s.Parameters}), usual.Encode(file{Scenario: *defaults})); err != nil {
		return nil, err
	}
	omit(&document, &usual)
	shorten(&document, 0)
	return yaml.Marshal(&document)
}

// omit removes from a mapping what is the same in another with the same keys.
func omit(mapping, usual *yaml.Node) {
	for i := len(usual.Content) - 1; i > 0; i -= 2 {
		switch value := mapping.Content[i]; {
		case reflect.DeepEqual(value, usual.Content[i]):
			mapping.Content = slices.Delete(mapping.Content, i-1, i+1)
		case value.Kind == yaml.MappingNode:
			omit(value, usual.Content[i])
		}
	}
}

// shorten rounds numbers, and puts each point and each thing of a scene on one line.
func shorten(node *yaml.Node, depth int) {
	if v, err := strconv.ParseFloat(node.Value, 64); err == nil && node.Tag == "!!float" {
		node.Tag, node.Value = "", strconv.FormatFloat(v, 'g', 6, 64)
	}
	if len(node.Content) > 0 && (depth > 1 || node.Kind == yaml.SequenceNode && node.Content[0].Kind == yaml.ScalarNode) {
		node.Style = yaml.FlowStyle
	}
	for _, child := range node.Content {
		shorten(child, depth+1)
	}
}
