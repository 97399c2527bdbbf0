//go:build !ros

package released

import (
	"encoding/json"
	"fmt"
	"go/types"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nrto-go/nrto/controller"
)

func TestTheGuardSeesThroughAliases(t *testing.T) {
	const (
		declarations = `type Base struct{ Z int }; type Limits struct{ Base; Min float64; Inner struct{ A int } }
			func (Limits) Check() error; type Source interface{ Read() Limits }; const Half = 0.5; type Kind string; const Round Kind = "round"`
		front = `import "` + module + `internal/core"; type (Base = core.Base; Limits = core.Limits; Source = core.Source; Kind = core.Kind)
			const (Half = core.Half; Round = core.Round); type Robot core.Core; func (*Robot) Set(Limits)`
	)
	outline := func(public, internal string) map[string]string {
		sources := map[string]string{module + "front": "package front; " + public, module + "internal/core": "package core; " + internal}
		return outlines([]*types.Package{checker{sources, nil, map[string]*types.Package{}}.must(t, module+"front")})
	}
	released := outline(declarations+"; type Robot struct{ x []int }; func (*Robot) Set(Limits)", "")
	for _, c := range []struct{ old, new, want string }{
		{"", "", ""},
		{"Min float64", "Min, Max float64; More Core", "no longer comparable"},
		{"Min float64", "Min, Max float64; More *Core", ""},
		{"Min float64;", "", "Limits.Min: removed"},
		{"Min float64", "Min float32", "Limits.Min: changed"},
		{"Z int", "", "Z: removed"},
		{"A int", "A, B int", "Limits.Inner: changed"},
		{"(Limits) Check", "(*Limits) Check", "Check: removed"},
		{"Read() Limits", "Read() Limits; Close()", "Source.Close: added"},
		{`"round"`, `"square"`, "Round: value changed"},
		{"0.5", "0.25", "Half: value changed"},
	} {
		present := outline(front, strings.Replace(declarations, c.old, c.new, 1)+"; type Core struct{ parts map[string]int }")
		got := strings.ReplaceAll(strings.Join(incompatible(t, nil, released, present), "\n"), "old is comparable, new is not", "no longer comparable")
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%q for %q: got %q, want %q", c.new, c.old, got, c.want)
		}
	}
}

// Any change to a message's fields changes its type's hash, which cuts off compiled subscribers and old bags.
func TestMessageDefinitions(t *testing.T) {
	files, _ := filepath.Glob(root + "/msgs/msg/*.msg")
	var definitions []string
	for _, file := range files {
		var fields []string
		for _, line := range lines(read(t, file)) {
			if field, _, _ := strings.Cut(line, "#"); strings.TrimSpace(field) != "" {
				fields = append(fields, strings.Join(strings.Fields(field), " "))
			}
		}
		definitions = append(definitions, filepath.Base(file)+" holds exactly "+strings.Join(fields, "; "))
	}
	forEachRelease(t, func(t *testing.T, r release) { r.keeps(t, "messages.txt", definitions) })
}

// A parameter keeps its type and unit, and takes all that it took. Its default may be improved.
func TestParameters(t *testing.T) {
	type parameter struct {
		Name, Type string
		Unit       string   `json:",omitempty"`
		Min, Max   float64  `json:",omitempty"`
		Choices    []string `json:",omitempty"`
		ReadOnly   bool     `json:",omitempty"`
	}
	present, text := map[string]parameter{}, ""
	for _, p := range controller.Parameters() {
		present[p.Name] = parameter{p.Name, fmt.Sprintf("%T", p.Default), p.Unit, p.Min, p.Max, p.Choices, p.ReadOnly}
		line, _ := json.Marshal(present[p.Name])
		text += string(line) + "\n"
	}
	forEachRelease(t, func(t *testing.T, r release) {
		for _, line := range lines(r.recorded(t, "parameters.jsonl", text)) {
			var was parameter
			if err := json.Unmarshal([]byte(line), &was); err != nil {
				t.Fatal(err)
			}
			is := present[was.Name]
			narrower := is.Min != is.Max && (was.Min == was.Max || is.Min > was.Min || is.Max < was.Max)
			lost := func(choice string) bool { return !slices.Contains(is.Choices, choice) }
			fewer := is.Choices != nil && (was.Choices == nil || slices.ContainsFunc(was.Choices, lost))
			if is.Type != was.Type || is.Unit != was.Unit || narrower || fewer || is.ReadOnly && !was.ReadOnly {
				t.Errorf("%s was %+v, and is %+v", was.Name, was, is)
			}
		}
	})
}
