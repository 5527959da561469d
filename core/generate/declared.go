package generate

import (
	"cmp"
	"context"

	"scfsolver/core/graph"
	"scfsolver/core/internal/parallel"
	pathrules "scfsolver/core/rules"
)

// declared steps by compiled rules. Its states are packed.
type declared struct {
	set      *pathrules.Set
	moves    []int32
	machines []pathrules.Machine
}

// Declared returns the stepper of a valid declaration.
func Declared(ctx context.Context, declaration *pathrules.Declaration, threads int) (Stepper, error) {
	set, moves, err := declaration.Compile(ctx.Err)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), graph.Invalid("%v", err))
	}
	return &declared{set, moves, make([]pathrules.Machine, max(threads, 1))}, nil
}

func packed(state []int64) pathrules.State {
	return pathrules.State{uint64(state[0]), uint64(state[1])}
}

func (*declared) Start() []int64 { return []int64{0, 0} }

func (d *declared) Step(ctx context.Context, edges, states []int64) ([]int64, []float64, error) {
	const chunk = 4096
	next, costs := make([]int64, len(states)), make([]float64, len(edges))
	return next, costs, parallel.For(ctx, len(d.machines), (len(edges)+chunk-1)/chunk, func(worker, c int) error {
		for k := c * chunk; k < min((c+1)*chunk, len(edges)); k++ {
			state, cost := d.machines[worker].Take(d.set, &d.set.Moves[d.moves[edges[k]]], packed(states[2*k:]))
			next[2*k], next[2*k+1], costs[k] = int64(state[0]), int64(state[1]), cost
		}
		return nil
	})
}

func (d *declared) Parts(state []int64) (names []string, values []int64) {
	for r, resource := range d.set.Resources {
		names, values = append(names, resource.Name), append(values, int64(d.set.Value(packed(state), r)))
	}
	return names, values
}
