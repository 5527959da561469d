// Package format writes models as free MPS, for other solvers to read.
//
// Numbers have the fewest digits that read back exactly. HiGHS's writer rounds them to 15 digits,
// which is why it is not used.
package format

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"math"
	"os"

	"scfsolver/core/graph"
)

// program is a linear or mixed-integer program. Its variables are made one at a time, so that
// writing needs no second copy of a large matrix.
type program struct {
	name      string
	maximize  bool
	rows      []graph.Row
	rowName   func(row int) string
	variables int
	variable  func(index int) variable
	// strict refuses weights that readers would lose.
	strict bool
	// scales has the factors of the rows that are not written as they are.
	scales map[int]float64
}

type variable struct {
	name               string
	cost, lower, upper float64
	integer            bool
	entries            func(visit func(row int, weight float64))
}

// pollEvery is the number of variables between looks at the context.
const pollEvery = 4096

func (p *program) save(ctx context.Context, path string) error {
	if err := p.scaleRows(ctx); err != nil {
		return err
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	// The buffer keeps its first error for Flush, so single writes go unchecked.
	out := writer{bufio.NewWriterSize(file, 1<<16)}
	out.line("NAME %s", p.name)
	if p.maximize {
		out.line("OBJSENSE\n    MAX")
	}
	p.writeRows(out)
	p.writeColumns(ctx, out)
	p.writeSides(out)
	p.writeBounds(ctx, out)
	if ctx.Err() == nil { // a file that was cut short must not look complete
		out.line("ENDATA")
	}
	return errors.Join(ctx.Err(), out.Flush(), file.Close())
}

type writer struct{ *bufio.Writer }

func (w writer) line(format string, arguments ...any) {
	_, _ = fmt.Fprintf(w, format, arguments...)
	_ = w.WriteByte('\n')
}

// shape is a row as MPS states it.
type shape struct {
	kind       string
	side, span float64
	// byVariable marks a row that equals a variable with its bounds, because side+span would
	// round to something other than the upper bound.
	byVariable bool
}

func shapeOf(row graph.Row) shape {
	switch span := row.Upper - row.Lower; {
	case row.Free():
		return shape{kind: "N"}
	case span == 0:
		return shape{kind: "E", side: row.Lower}
	case math.IsInf(row.Lower, -1):
		return shape{kind: "L", side: row.Upper}
	case math.IsInf(row.Upper, 1):
		return shape{kind: "G", side: row.Lower}
	case span > 0 && row.Lower+span == row.Upper:
		return shape{kind: "G", side: row.Lower, span: span}
	}
	return shape{kind: "E", byVariable: true}
}

// helpers returns the variables that a row needs: one for each way to violate it if it is soft,
// and one for its value if RANGES cannot state its bounds.
func (p *program) helpers(index int) (helpers []variable) {
	scale := p.scaled(index, 1) // helpers are in the units of the row as written
	add := func(suffix string, cost, lower, upper, weight float64) {
		entries := func(visit func(int, float64)) { visit(index, weight/scale) }
		helpers = append(helpers, variable{name: p.rowName(index) + suffix, cost: cost / scale, lower: lower * scale, upper: upper * scale, entries: entries})
	}
	row := p.rows[index]
	if shapeOf(row).byVariable {
		add("_value", 0, row.Lower, row.Upper, -1)
	}
	if penalty := row.Penalty; !math.IsInf(penalty, 1) {
		if p.maximize {
			penalty = -penalty
		}
		if !math.IsInf(row.Lower, -1) {
			add("_under", penalty, 0, math.Inf(1), 1)
		}
		if !math.IsInf(row.Upper, 1) {
			add("_over", penalty, 0, math.Inf(1), -1)
		}
	}
	return helpers
}

// eachVariable visits the program's own variables and then the helpers, unless the context ends.
func (p *program) eachVariable(ctx context.Context, visit func(variable)) {
	for index := range p.variables {
		if index%pollEvery == 0 && ctx.Err() != nil {
			return
		}
		visit(p.variable(index))
	}
	for row := range p.rows {
		for _, helper := range p.helpers(row) {
			visit(helper)
		}
	}
}

func (p *program) writeRows(out writer) {
	out.line("ROWS\n N cost")
	for index, row := range p.rows {
		if scale, extreme := p.scales[index]; extreme {
			out.line("* %s is multiplied by %v", p.rowName(index), scale)
		}
		out.line(" %s %s", shapeOf(row).kind, p.rowName(index))
	}
}

func (p *program) writeColumns(ctx context.Context, out writer) {
	out.line("COLUMNS")
	inIntegers := false
	mark := func(integer bool) {
		if integer && !inIntegers {
			out.line("    MARKER 'MARKER' 'INTORG'")
		} else if inIntegers && !integer {
			out.line("    MARKER 'MARKER' 'INTEND'")
		}
		inIntegers = integer
	}
	p.eachVariable(ctx, func(v variable) {
		mark(v.integer)
		out.line("    %s cost %v", v.name, v.cost) // also a zero, as the variable may be in no row
		v.entries(func(row int, weight float64) {
			if weight != 0 {
				out.line("    %s %s %v", v.name, p.rowName(row), p.scaled(row, weight))
			}
		})
	})
	mark(false)
}

func (p *program) writeSides(out writer) {
	out.line("RHS")
	for index, row := range p.rows {
		if side := shapeOf(row).side; side != 0 {
			out.line("    rhs %s %v", p.rowName(index), p.scaled(index, side))
		}
	}
	out.line("RANGES")
	for index, row := range p.rows {
		if span := shapeOf(row).span; span != 0 {
			out.line("    range %s %v", p.rowName(index), p.scaled(index, span))
		}
	}
}

func (p *program) writeBounds(ctx context.Context, out writer) {
	out.line("BOUNDS")
	p.eachVariable(ctx, func(v variable) {
		if math.IsInf(v.lower, -1) {
			out.line(" MI bound %s", v.name)
		} else if v.lower != 0 {
			out.line(" LO bound %s %v", v.name, v.lower)
		}
		if !math.IsInf(v.upper, 1) {
			out.line(" UP bound %s %v", v.name, v.upper)
		} else if v.integer { // some readers take an integer without bounds to be binary
			out.line(" PL bound %s", v.name)
		}
	})
}
