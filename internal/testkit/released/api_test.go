//go:build !ros

package released

import (
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
)

const root = "../../.."

// promised returns, by import path, the declarations in testdata/go.
func promised(t *testing.T) map[string]string {
	t.Helper()
	files, _ := filepath.Glob("testdata/go/*.txt")
	if len(files) == 0 {
		t.Fatal("testdata/go holds no declarations")
	}
	sources := map[string]string{}
	for _, file := range files {
		sources[module+strings.TrimSuffix(filepath.Base(file), ".txt")] = read(t, file)
	}
	return sources
}

func TestPromisedGoNames(t *testing.T) {
	released := promised(t)
	compiled := compile(t, slices.Collect(maps.Keys(released)))
	var public []*types.Package
	for _, importPath := range slices.Sorted(maps.Keys(released)) {
		p, err := compiled.Import(importPath)
		if err != nil {
			t.Fatal(err)
		}
		public = append(public, p)
	}
	for _, change := range incompatible(t, compiled, released, outlines(public)) {
		t.Error(change)
	}
}

func TestTheManualShowsOnlyPromisedGoNames(t *testing.T) {
	sources := promised(t)
	declared := checker{sources, compile(t, slices.Collect(maps.Keys(sources))), map[string]*types.Package{}}
	pages, _ := filepath.Glob(root + "/docs/*.md")
	qualified, shown := regexp.MustCompile(`\b([a-z]+)\.([A-Z]\w+)`), 0
	for _, page := range append(pages, root+"/README.md", root+"/examples/custom/main.go") {
		// These two tell of the insides, and of names that have gone.
		if name := filepath.Base(page); name == "architecture.md" || name == "upgrading.md" {
			continue
		}
		for _, match := range qualified.FindAllStringSubmatch(read(t, page), -1) {
			if sources[module+match[1]] == "" {
				continue
			}
			shown++
			if declared.must(t, module+match[1]).Scope().Lookup(match[2]) == nil {
				t.Errorf("%s shows %s: declare it in testdata/go/%s.txt", page, match[0], match[1])
			}
		}
	}
	if shown == 0 {
		t.Error("the manual shows no Go name")
	}
}

// incompatible returns the changes between two sets of outlines that could keep a user's program from compiling.
func incompatible(t *testing.T, others types.Importer, released, present map[string]string) (changes []string) {
	t.Helper()
	before, after := checker{released, others, map[string]*types.Package{}}, checker{present, others, map[string]*types.Package{}}
	for _, importPath := range slices.Sorted(maps.Keys(released)) {
		name := strings.TrimPrefix(importPath, module)
		if present[importPath] == "" {
			changes = append(changes, name+": removed")
			continue
		}
		for _, change := range apidiff.Changes(before.must(t, importPath), after.must(t, importPath)).Changes {
			if !change.Compatible {
				changes = append(changes, name+"."+change.Message)
			}
		}
	}
	return changes
}

// checker is an importer that type-checks packages from their sources, and leaves those that it lacks to another.
type checker struct {
	sources map[string]string
	others  types.Importer
	done    map[string]*types.Package
}

func (c checker) Import(importPath string) (p *types.Package, err error) {
	source, ok := c.sources[importPath]
	if !ok {
		return c.others.Import(importPath)
	}
	if c.done[importPath] == nil {
		files := token.NewFileSet()
		file, err := parser.ParseFile(files, importPath, source, 0)
		if err != nil {
			return nil, err
		}
		config := types.Config{Importer: c, IgnoreFuncBodies: true}
		if c.done[importPath], err = config.Check(importPath, files, []*ast.File{file}, nil); err != nil {
			return nil, err
		}
	}
	return c.done[importPath], nil
}

func (c checker) must(t *testing.T, importPath string) *types.Package {
	t.Helper()
	p, err := c.Import(importPath)
	if err != nil {
		t.Fatalf("%v in\n%s", err, c.sources[importPath])
	}
	return p
}

// compile returns an importer of some packages, and of all that they use, as the compiler sees them.
func compile(t *testing.T, packages []string) types.Importer {
	t.Helper()
	archives, list := map[string]string{}, []string{"list", "-buildvcs=false", "-f", "{{.ImportPath}} {{.Export}}", "-export", "-deps"}
	for _, line := range lines(goCommand(t, append(list, packages...)...)) {
		importPath, archive, _ := strings.Cut(line, " ")
		archives[importPath] = archive
	}
	return importer.ForCompiler(token.NewFileSet(), "gc", func(importPath string) (io.ReadCloser, error) {
		if archives[importPath] == "" {
			return nil, fmt.Errorf("the module no longer uses %s", importPath)
		}
		return os.Open(archives[importPath])
	})
}

func goCommand(t *testing.T, args ...string) string {
	t.Helper()
	watchSources(t)
	var stderr strings.Builder
	cmd := exec.Command("go", args...)
	cmd.Dir, cmd.Stderr = root, &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", cmd, err, &stderr)
	}
	return string(out)
}

// watchSources lists the module's folders. Go's test cache notes what a test opens, but not what a program that it starts does.
func watchSources(t *testing.T) {
	t.Helper()
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && path != root && entry.IsDir() && (entry.Name()[0] == '.' || slices.Contains([]string{"build", "dist", "out"}, entry.Name())) {
			return fs.SkipDir
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}
