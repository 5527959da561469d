package price

import (
	"context"
	"slices"

	"scfsolver/core/graph"
)

// Unreachable returns those of the marked rows that provably no path enters. Weights in them must
// be positive. It rewards the rows that no path has entered yet, until no path earns anything.
func Unreachable(ctx context.Context, network *graph.Network, rows []bool, threads int) ([]bool, error) {
	pricer := NewStored(network, threads)
	request := &Request{Duals: make([]float64, len(rows)), Wanted: slices.Clone(rows), Below: -1e-9}
	for slices.Contains(request.Wanted, true) {
		for row, wanted := range request.Wanted {
			if request.Duals[row] = 0; wanted {
				request.Duals[row] = 1
			}
		}
		response, err := pricer.Price(ctx, request)
		switch {
		case err != nil:
			return nil, err
		case len(response.Columns) > 0:
		case response.Exact && !response.Loose:
			return request.Wanted, nil
		case request.Exact:
			return make([]bool, len(rows)), nil
		}
		request.Exact = len(response.Columns) == 0
		for _, c := range response.Columns {
			for _, row := range c.Rows {
				request.Wanted[row] = false
			}
		}
	}
	return request.Wanted, nil
}
