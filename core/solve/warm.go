package solve

import (
	"cmp"
	"context"

	"scfsolver/core/checkpoint"
	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/relax"
)

// Warm is where a root relaxation ended, in the user's terms. It lets the solve of a similar problem
// begin there. Nothing in it is trusted: routes are checked and costed anew, and duals are priced.
type Warm struct {
	// Columns have their Edges, or their Items and Group, and their Flow.
	Columns []column.Route
	// Duals are the master's, and Proof those of the root bound, for the problem as a minimisation.
	Duals, Proof checkpoint.Duals
	// Exact tells that a simplex had taken over.
	Exact bool
}

// warm hands the start on if the root has had no columns.
func (c *coordinator) warm() *Warm {
	codec := c.options.Codec
	if codec == nil || c.root == nil || len(c.root.Columns) == 0 {
		return c.options.Warm
	}
	w := &Warm{Exact: c.root.Exact}
	w.Columns, w.Duals = storeRoot(codec, c.root)
	if proof := c.search.RootProof.Duals; proof != nil {
		w.Proof = codec.StoreDuals(proof)
	}
	return w
}

// A warm start is only of use if its duals are off by less than usefulMisfit. Below nearMisfit, a simplex
// needs no first-order master before it.
const usefulMisfit, nearMisfit = 0.5, 0.02

// startRoot gives the relaxation its first columns and duals.
func (c *coordinator) startRoot(ctx context.Context) (err error) {
	r, w, codec := c.search.Relaxation, c.options.Warm, c.options.Codec
	if w == nil || codec == nil || c.resumed != nil {
		return c.startCold(ctx)
	}
	columns, err := codec.RestoreColumns(ctx, w.Columns)
	if err != nil {
		return err
	}
	for i, path := range columns {
		if !(path.Flow > 0 && path.Flow <= graph.MaxMagnitude) {
			columns[i].Flow = 0
		}
	}
	duals, proving := codec.RestoreDuals(w.Duals), codec.RestoreDuals(w.Proof)
	duals.Edges = proving.Edges
	misfit := relax.Misfit(columns, duals)
	if 2*len(columns) <= len(w.Columns) || !(misfit < usefulMisfit) {
		return c.startCold(ctx)
	}
	for _, path := range c.initial {
		columns = append(columns, column.Path{Column: path.Column})
	}
	linear := c.options.Relax || c.search.Profile.AllReal
	if w.Exact && linear && misfit < nearMisfit && c.options.LP == Auto && !r.Master().Exact() {
		r.UseMaster(r.Modules.NewExact())
		c.stats.LP = r.Master().Name()
	}
	proof, err := r.StartNear(ctx, columns, duals)
	if c.proveRoot(proof); err != nil {
		return err
	}
	c.stats.Warm = true
	if c.noteRoot(); linear {
		c.offerMended()
	}
	proof, err = r.Prove(ctx, proving)
	c.proveRoot(proof)
	return cmp.Or(err, ctx.Err())
}

func (c *coordinator) startCold(ctx context.Context) error {
	for _, path := range c.initial {
		c.search.Relaxation.Add(path)
	}
	proof, err := c.search.Relaxation.Start(ctx)
	c.proveRoot(proof)
	return err
}
