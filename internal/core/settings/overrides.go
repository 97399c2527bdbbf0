package settings

import (
	"fmt"
	"strings"

	"github.com/nrto-go/nrto/internal/base/suggest"
	"github.com/nrto-go/nrto/internal/base/yamlfile"
)

const sectionKey = "ros__parameters"

// Section is the part of a ROS parameter file that is for some nodes.
type Section struct {
	// Node is a full name, in which * stands for one segment and ** for any number.
	Node string
	body yamlfile.Value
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
			sections = append(sections, Section{node, e.Value})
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
func (s Section) Overrides() ([]Override, error) { return appendOverrides(nil, s.body, "") }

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
