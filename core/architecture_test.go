package core_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// places returns the Go packages in the first column of the architecture's table, in reading order.
func places(t *testing.T, root fs.FS) (listed []string) {
	t.Helper()
	text, err := fs.ReadFile(root, "docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, cell := range regexp.MustCompile("(?m)^\\| `(core/|pybind)[^|]*").FindAllString(string(text), -1) {
		listed = append(listed, regexp.MustCompile(`[\w/]+`).FindAllString(cell, -1)...)
	}
	return listed
}

func TestImportsPointDownTheTable(t *testing.T) {
	root := os.DirFS("..")
	listed, seen := places(t, root), map[string]bool{}
	rank := func(folder string) int {
		return slices.IndexFunc(listed, func(place string) bool { return strings.HasPrefix(folder+"/", place+"/") })
	}
	visit := func(file string, _ fs.DirEntry, err error) error {
		if err != nil || path.Ext(file) != ".go" || strings.HasSuffix(file, "_test.go") {
			return err
		}
		own := rank(path.Dir(file))
		if own < 0 {
			t.Errorf("the table lacks the package of %s", file)
			return nil
		}
		seen[listed[own]] = true
		source, err := parser.ParseFile(token.NewFileSet(), path.Join("..", file), nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range source.Imports {
			if folder, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "scfsolver/"); ours && rank(folder) < own {
				t.Errorf("%s imports %s, which does not follow it in the table", file, folder)
			}
		}
		return nil
	}
	for _, top := range []string{"core", "pybind"} {
		if err := fs.WalkDir(root, top, visit); err != nil {
			t.Fatal(err)
		}
	}
	for _, place := range listed {
		if !seen[place] {
			t.Errorf("the table lists %s, which has no code", place)
		}
	}
}
