package mixsim_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

// floors lists the folders from the bottom up. A folder may import itself and those on lower floors.
var floors = [][]string{
	{"single packages under internal"},
	{"internal/num"},
	{"public packages"},
	{"internal/core"},
	{"internal/input"},
	{"internal/config"},
	{"internal/net"},
	{"internal/store"},
	{"internal/run", "internal/view"},
	{"programs and the root"},
}

// folderOf returns the entry of floors for a package, which is given by its path within the module.
func folderOf(pkg string) string {
	parts := strings.Split(pkg, "/")
	switch {
	case slices.Contains([]string{".", "cmd", "bench", "tools"}, parts[0]):
		return "programs and the root"
	case parts[0] != "internal":
		return "public packages"
	case len(parts) == 2 && floorOf(pkg) < 0:
		return "single packages under internal"
	}
	return path.Join(parts[:2]...)
}

func floorOf(folder string) int {
	return slices.IndexFunc(floors, func(floor []string) bool { return slices.Contains(floor, folder) })
}

// moduleImports returns what each package imports from this module, on any system and without its tests.
// It reads the files itself, since go test would not know that a cached result of go list is stale.
func moduleImports(t *testing.T) map[string][]string {
	imports := map[string][]string{}
	err := fs.WalkDir(os.DirFS("."), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.IsDir() && name != "." && (entry.Name() == "testdata" || strings.HasPrefix(entry.Name(), ".")) {
			return fs.SkipDir
		}
		if !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ImportsOnly)
		if err != nil || file.Name.Name == "main" { // nothing can import a program, so it is on top wherever it lies
			return err
		}
		pkg := path.Dir(name)
		for _, spec := range file.Imports {
			first, rest, _ := strings.Cut(strings.Trim(spec.Path.Value, `"`), "/")
			if imported := path.Clean(rest); first == "mixsim" && !slices.Contains(imports[pkg], imported) {
				imports[pkg] = append(imports[pkg], imported)
			}
		}
		return nil
	})
	if err != nil || len(imports) == 0 {
		t.Fatalf("found %d packages: %v", len(imports), err)
	}
	return imports
}

func TestNoImportRunsUpwards(t *testing.T) {
	for pkg, imports := range moduleImports(t) {
		for _, imported := range imports {
			from, to := folderOf(pkg), folderOf(imported)
			if floorOf(from) < 0 || floorOf(to) < 0 {
				t.Errorf("%s imports %s, and one of their folders is not among the floors", pkg, imported)
			} else if from != to && floorOf(to) >= floorOf(from) {
				t.Errorf("%s imports %s, which does not lie below it", pkg, imported)
			}
		}
	}
}

func TestNothingStoredOrShownDependsOnTheEngine(t *testing.T) {
	imports := moduleImports(t)
	reached := map[string]bool{}
	var follow func(pkg, chain string)
	follow = func(pkg, chain string) {
		if pkg == "sim" {
			t.Errorf("reports are drawn from stored results alone, but %s", chain)
		} else if !reached[pkg] {
			reached[pkg] = true
			for _, imported := range imports[pkg] {
				follow(imported, chain+" imports "+imported)
			}
		}
	}
	for pkg := range imports {
		if folder := folderOf(pkg); folder == "internal/store" || folder == "internal/view" {
			follow(pkg, pkg)
		}
	}
}
