package format_test

import (
	"context"
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"scfsolver/core/column"
	"scfsolver/core/format"
	"scfsolver/core/graph"
)

func smallMaster() *column.LP {
	inf := math.Inf(1)
	return &column.LP{
		Rows: []graph.Row{
			graph.HardRow(2, 2), {Lower: 1, Upper: 3, Penalty: 7}, graph.HardRow(-inf, 1), graph.FreeRow(), graph.HardRow(-1e15, 0.01),
		},
		RowScale: []float64{1, 0.25, 1, 1, 8}, CostWeight: 1, CostScale: 0.5,
		Variables: []*column.Variable{
			{Column: &column.Column{Cost: math.Nextafter(0.3, 1), Rows: []int32{0, 1}, Weights: []float64{1, 4}}, Added: []graph.Entry{{Row: 2, Weight: 1}}, Upper: inf},
			{Column: &column.Column{Cost: 5, Rows: []int32{0, 4}, Weights: []float64{1, -2}}, Lower: 1, Upper: 2},
		},
	}
}

const smallMasterMPS = `NAME master
ROWS
 N cost
 E r0
 G r1
 L r2
 N r3
 E r4
COLUMNS
    p0 cost 0.30000000000000004
    p0 r0 1
    p0 r1 4
    p0 r2 1
    p1 cost 5
    p1 r0 1
    p1 r4 -2
    r1_under cost 7
    r1_under r1 1
    r1_over cost 7
    r1_over r1 -1
    r4_value cost 0
    r4_value r4 -1
RHS
    rhs r0 2
    rhs r1 1
    rhs r2 1
RANGES
    range r1 2
BOUNDS
 LO bound p1 1
 UP bound p1 2
 LO bound r4_value -1e+15
 UP bound r4_value 0.01
ENDATA
`

func written(ctx context.Context, t *testing.T) (string, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "master.mps")
	outcome := format.WriteMaster(ctx, smallMaster(), path)
	text, err := os.ReadFile(path)
	if err != nil && outcome == nil {
		t.Fatal(err)
	}
	return string(text), outcome
}

func TestMasterIsUnscaledAndExact(t *testing.T) {
	if text, err := written(t.Context(), t); err != nil || text != smallMasterMPS {
		t.Errorf("got error %v and\n%s\nwant\n%s", err, text, smallMasterMPS)
	}
}

func TestCancelledFileHasNoEnd(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if text, err := written(ctx, t); !errors.Is(err, context.Canceled) || strings.Contains(text, "ENDATA") {
		t.Errorf("got error %v and\n%s", err, text)
	}
}

func TestMissingFolderIsReported(t *testing.T) {
	err := format.WriteMaster(t.Context(), smallMaster(), filepath.Join(t.TempDir(), "missing", "master.mps"))
	if !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got error %v", err)
	}
}
