//go:build ros

package params

import "strings"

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
