//go:build ros

package params

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/nrto-go/nrto/controller"
	"github.com/nrto-go/nrto/internal/core/settings"
)

// Given is the parameter files and the -p of a command line, in order.
//
// rcl is not shown them. It merges them by section and by type, after which no one can tell which came last.
type Given []source

// source is one file, or one -p.
type source struct {
	name     string
	sections []settings.Section
}

// Parse reads what a whole command line says of parameters, and returns the rest of it.
func Parse(args []string) (given Given, rest []string, _ error) {
	readers := map[string]func(string) ([]settings.Section, error){"-p": settings.ReadRule, "--param": settings.ReadRule, "--params-file": settings.ReadSections}
	var forROS bool
	for i := 0; i < len(args); i++ {
		forROS = args[i] == "--ros-args" || forROS && args[i] != "--"
		read := readers[args[i]]
		if !forROS || read == nil || i+1 == len(args) {
			rest = append(rest, args[i])
			continue
		}
		sections, err := read(args[i+1])
		if err != nil {
			return nil, nil, err
		}
		given = append(given, source{strings.TrimPrefix(args[i]+" "+args[i+1], "--params-file "), sections})
		i++
	}
	return given, rest, nil
}

// For returns the last override of each name for the node of a full name, and a warning for each source that gives it none.
func (g Given) For(node string) (overrides []settings.Override, warnings []string, _ error) {
	for _, s := range g {
		var others []string
		var applies bool
		for _, p := range s.sections {
			if !nameMatches(p.Node, node) {
				others = append(others, p.Node)
				continue
			}
			more, err := p.Overrides()
			if err != nil {
				return nil, nil, err
			}
			for _, o := range more {
				overrides, applies = append(slices.DeleteFunc(overrides, func(old settings.Override) bool { return old.Name == o.Name }), o), true
			}
		}
		switch {
		case applies:
		case others == nil:
			warnings = append(warnings, s.name+" holds no parameters")
		default:
			warnings = append(warnings, fmt.Sprintf("%s has no section for this node, %s, only for %s; parameters under /** hold in any namespace",
				s.name, node, strings.Join(others, ", ")))
		}
	}
	return overrides, warnings, nil
}

// Settings returns the defaults with the node's overrides applied. An unknown name gives a warning; a bad value is an error.
func (g Given) Settings(node string) (s controller.Settings, warnings []string, err error) {
	overrides, warnings, err := g.For(node)
	values := map[string]any{}
	for _, o := range overrides {
		p, fault := controller.LookupParameter(o.Name)
		if fault != nil {
			warnings = append(warnings, o.Errorf("ignoring an %v", fault).Error())
			continue
		}
		values[p.Name], fault = o.For(p)
		err = cmp.Or(err, fault)
	}
	if err == nil {
		s, err = controller.NewSettings(values)
	}
	return s, warnings, err
}

// nameMatches reports whether a node's full name fits a pattern in which * is one segment and ** any number.
func nameMatches(pattern, name string) bool { return matches(segments(pattern), segments(name)) }

func segments(name string) []string {
	return strings.FieldsFunc(name, func(r rune) bool { return r == '/' })
}

func matches(pattern, name []string) bool {
	switch {
	case len(pattern) == 0:
		return len(name) == 0
	case pattern[0] == "**":
		return matches(pattern[1:], name) || len(name) > 0 && matches(pattern, name[1:])
	default:
		return len(name) > 0 && (pattern[0] == "*" || pattern[0] == name[0]) && matches(pattern[1:], name[1:])
	}
}
