package settings

import (
	"cmp"
	"fmt"
	"maps"
	"strings"

	"github.com/nrto-go/nrto/internal/base/suggest"
	"github.com/nrto-go/nrto/internal/base/yamlfile"
)

const sectionKey = "ros__parameters"

// Section is the part of a ROS parameter file that is for some nodes, or one -p.
type Section struct {
	// Node is a full name, in which * stands for one segment and ** for any number.
	Node string
	body yamlfile.Value
	rule []Override
}

// ReadSections returns a parameter file's sections, in order.
func ReadSections(path string) (sections []Section, err error) {
	documents, err := yamlfile.LoadAll(path)
	for i := 0; err == nil && i < len(documents); i++ {
		sections, err = appendSections(sections, documents[i], "")
	}
	return sections, err
}

// appendSections walks the keys above ros__parameters, which spell a node's name.
func appendSections(sections []Section, v yamlfile.Value, node string) ([]Section, error) {
	if !v.IsMapping() {
		return nil, v.Errorf("parameters belong under a node's name, or /**, and then %s", sectionKey)
	}
	entries, err := v.AllEntries()
	for i := 0; err == nil && i < len(entries); i++ {
		e := entries[i]
		_, misspelt := suggest.Closest(e.Key, []string{sectionKey})
		switch {
		case e.Key == sectionKey && node == "":
			err = e.Value.Errorf("needs a node's name, or /**, above it")
		case e.Key == sectionKey:
			sections = append(sections, Section{Node: node, body: e.Value})
		case misspelt && strings.Contains(e.Key, "param"):
			err = e.Value.Errorf("unknown key; did you mean %q, with two underscores?", sectionKey)
		default:
			sections, err = appendSections(sections, e.Value, node+"/"+strings.Trim(e.Key, "/"))
		}
	}
	return sections, err
}

// Overrides returns what the section gives, in order, with nested keys as dotted names. It leaves out the
// parameters that ROS gives to other nodes, as found in a dump.
func (s Section) Overrides() ([]Override, error) { return appendOverrides(s.rule, s.body, "") }

func appendOverrides(overrides []Override, v yamlfile.Value, prefix string) ([]Override, error) {
	entries, err := v.AllEntries()
	for i := 0; err == nil && i < len(entries); i++ {
		name, value := prefix+entries[i].Key, entries[i].Value
		switch _, unknown := LookupParameter(name); {
		case strings.HasPrefix(name, "qos_overrides"), name == "start_type_description_service":
		case unknown != nil && value.IsMapping():
			overrides, err = appendOverrides(overrides, value, name+".")
		default:
			overrides = append(overrides, Override{Name: name, inFile: &value})
		}
	}
	return overrides, err
}

// Override is a value for a parameter as it was written, in a file or on a command line.
type Override struct {
	Name   string
	inFile *yamlfile.Value
	text   string
}

// ReadRule returns the one section that -p [NODE:]NAME:=VALUE gives.
func ReadRule(rule string) ([]Section, error) {
	name, value, assigns := strings.Cut(rule, ":=")
	pattern := "/**"
	if node, own, found := strings.Cut(name, ":"); found {
		pattern, name = "/"+strings.TrimPrefix(node, "/"), own
	}
	if !assigns || name == "" {
		return nil, fmt.Errorf("cannot read -p %.80q: write a parameter as -p NAME:=VALUE", rule)
	}
	o, err := Assignment(name, value)
	return []Section{{Node: pattern, rule: []Override{o}}}, err
}

// Assignment returns the override that -p NAME:=VALUE gives. As in ROS, a value in quotes is read as YAML.
func Assignment(name, value string) (Override, error) {
	if value = strings.TrimSpace(value); !strings.HasPrefix(value, `"`) && !strings.HasPrefix(value, "'") {
		return Override{Name: name, text: value}, nil
	}
	quoted, err := yamlfile.Parse("-p "+name, []byte(value))
	if err == nil {
		value, err = quoted.Text()
	}
	return Override{Name: name, text: value}, err
}

// For returns the value in the type of p, if p takes it.
func (o Override) For(p Parameter) (value any, err error) {
	switch {
	case o.inFile == nil:
		return p.accept(o.text)
	case o.inFile.IsList():
		var list []float64
		err = o.inFile.Decode(&list)
		value = list
	default:
		value, err = o.inFile.Text()
	}
	if err != nil {
		return nil, err
	}
	if value, err = p.accept(value); err != nil {
		return nil, o.Errorf("%s", strings.TrimPrefix(err.Error(), p.Name+" "))
	}
	return value, nil
}

// Errorf returns an error that begins with the file, line and key of the override, if it has them.
func (o Override) Errorf(format string, args ...any) error {
	if o.inFile == nil {
		return fmt.Errorf(format, args...)
	}
	return o.inFile.Errorf(format, args...)
}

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
