package main

import (
	"os"
	"path/filepath"
	"testing"
)

func TestEmbeddedPTXIsCurrent(t *testing.T) {
	if err := current("../..", "../../solve.ptx"); err != nil {
		t.Fatal(err)
	}
}

func TestAChangedHeaderMakesThePTXStale(t *testing.T) {
	dir := t.TempDir()
	write := func(name string, text []byte) {
		if err := os.WriteFile(filepath.Join(dir, name), text, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	write(mainSource, []byte(`#include "a.cuh"`))
	write("a.cuh", []byte("int a;"))
	s, err := readSources(dir)
	if err != nil {
		t.Fatal(err)
	}
	write("a.ptx", s.stamp())
	if err := current(dir, filepath.Join(dir, "a.ptx")); err != nil {
		t.Fatal(err)
	}
	write("a.cuh", []byte("int b;"))
	if current(dir, filepath.Join(dir, "a.ptx")) == nil {
		t.Error("the PTX still counts as current")
	}
}
