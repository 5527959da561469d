package checkpoint

import (
	"crypto/sha256"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

func sample() *State {
	s := NewState(Fingerprint{1, 2, 3})
	routes := []column.Route{{Edges: []int64{0, 1 << 40}, Flow: 0.25}, {Items: []int64{7}, Group: -1, Flow: 2}}
	s.Runs, s.RootBound, s.Columns = 3, -1.5, routes
	s.Whole = Standing{&Solution{Objective: 9, Searched: true, Routes: routes, Notes: []byte("[]")}, 8}
	s.Proof = Duals{Sets: []Dual{{4, 0.1}}, Vertices: []Dual{{0, -2}}, Edges: []Dual{{9, 1e-300}}}
	s.Duals = Duals{Sets: []Dual{{5, 7}}}
	return s
}

func sealed(content []byte) []byte {
	sum := sha256.Sum256(content)
	return slices.Concat(content, sum[:])
}

func TestAStateComesBackWhole(t *testing.T) {
	if back, err := decode(encode(sample())); err != nil || !reflect.DeepEqual(back, sample()) {
		t.Fatalf("got %+v, %v", back, err)
	}
}

func TestEveryCutAndEveryFlippedBitIsNoticed(t *testing.T) {
	data := encode(sample())
	for length := range data {
		if _, err := decode(data[:length]); err == nil {
			t.Errorf("%d of %d bytes pass", length, len(data))
		}
		// A checksum that fits must not hide the cut either.
		if _, err := decode(sealed(data[:length])); err == nil && length != len(data)-sha256.Size {
			t.Errorf("%d bytes pass with their checksum", length)
		}
	}
	for bit := range 8 * len(data) {
		flipped := slices.Clone(data)
		flipped[bit/8] ^= 1 << (bit % 8)
		if _, err := decode(flipped); !errors.Is(err, errDamaged) {
			t.Errorf("bit %d: %v", bit, err)
		}
	}
}

func TestOneRunHoldsAPathAndLeavesOnlyTheFile(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "run")
	for _, name := range []string{".run.draft-STALE", ".run.lock", ".run.draft-A.draft-B"} { // the last is another checkpoint's
		if err := os.WriteFile(filepath.Join(folder, name), nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	file, state, err := Open(path, sample().Problem, nil)
	if err != nil || state != nil {
		t.Fatal(state, err)
	}
	if err = file.Write(sample()); err != nil {
		t.Fatal(err)
	}
	var refusal *graph.InputError
	if _, _, err = Open(path, sample().Problem, nil); !errors.As(err, &refusal) || !strings.Contains(err.Error(), "another run") {
		t.Errorf("a second run got %v", err)
	}
	file.Close()
	if file, state, err = Open(path, sample().Problem, nil); err != nil || !reflect.DeepEqual(state, sample()) {
		t.Fatal(state, err)
	}
	file.Close()
	if left, _ := filepath.Glob(filepath.Join(folder, "*")); !slices.Equal(left, []string{filepath.Join(folder, ".run.draft-A.draft-B"), path}) {
		t.Errorf("the folder has %v", left)
	}
}

func TestADocumentsFingerprintSeesValuesAndNotAbsentFields(t *testing.T) {
	type document = map[string]any
	of := func(d document) Fingerprint {
		sum, err := OfDocument(d)
		if err != nil {
			t.Fatal(err)
		}
		return sum
	}
	base := of(document{"skills": []string{"a", "b"}, "night": []int{1, 2}})
	if base != of(document{"skills": []string{"b", "a"}, "night": []int{1, 2}, "later": nil, "more": document{"list": []int{}}}) {
		t.Error("empty fields, or the order of names, count")
	}
	for _, other := range []document{
		{"skills": []string{"ab"}, "night": []int{1, 2}},
		{"skills": []string{"a", "b"}, "night": []int{2, 1}},
		{"skills": []string{"a", "b"}, "night": []int{1, 2}, "max_shifts": 0},
	} {
		if base == of(other) {
			t.Errorf("%v is not told apart", other)
		}
	}
}
