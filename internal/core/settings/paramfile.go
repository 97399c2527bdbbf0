package settings

import (
	"cmp"
	"fmt"
	"maps"
	"strings"
)

const nodeName = "nrto_controller"

// LoadSettings reads a ROS parameter file without ROS, and applies overrides on
// top; see [ReadParameterFile]. An empty path gives the defaults.
func LoadSettings(path string, overrides map[string]any) (s Settings, warnings []string, err error) {
	values := map[string]any{}
	if path != "" {
		if values, warnings, err = ReadParameterFile(path); err != nil {
			return Settings{}, warnings, err
		}
	}
	maps.Copy(values, overrides)
	if s, err = NewSettings(values); err != nil && path != "" {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return s, warnings, err
}

// ReadParameterFile returns the values, by parameter name, of the sections of a
// ROS parameter file that a node named nrto_controller would match in some
// namespace. Of two values for a name, the later wins. An unknown key and a file with no such section
// give warnings, as they do on the node.
func ReadParameterFile(path string) (values map[string]any, warnings []string, err error) {
	sections, err := ReadSections(path)
	if err != nil {
		return nil, nil, err
	}
	if sections == nil {
		return nil, nil, fmt.Errorf("%s: the file is empty of parameters", path)
	}
	values = map[string]any{}
	var found bool
	var named string // the first section that gave the node's full name
	for _, s := range sections {
		if last := s.Node[strings.LastIndex(s.Node, "/")+1:]; last != nodeName && last != "*" && last != "**" {
			continue
		}
		if found = true; !strings.Contains(s.Node, "*") {
			if named = cmp.Or(named, s.Node); named != s.Node {
				warnings = append(warnings, s.body.Errorf("ignored: using the section for %s", named).Error())
				continue
			}
		}
		overrides, err := s.Overrides()
		if err != nil {
			return nil, nil, err
		}
		for _, o := range overrides {
			if p, unknown := LookupParameter(o.Name); unknown != nil {
				warnings = append(warnings, o.Errorf("%v", unknown).Error())
			} else if values[p.Name], err = o.For(p); err != nil {
				return nil, nil, err
			}
		}
	}
	if !found {
		warnings = append(warnings, fmt.Sprintf("%s: no section for /** or %s, so the defaults hold", path, nodeName))
	}
	return values, warnings, nil
}
