package flow

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// Applies tells whether a network is a plain min-cost flow: its tariffs are on edges, and each row
// is hard and counts the flow of one edge, as balances do.
func Applies(n *graph.Network) bool {
	if n.Limits == nil || slices.ContainsFunc(n.Rows, func(row graph.Row) bool { return !row.Hard() }) {
		return false
	}
	taken := make([]bool, len(n.Rows))
	for _, s := range n.Subgraphs {
		for _, tariff := range s.EdgeTariff {
			rows, weights := n.Tariffs.Entries(tariff)
			if len(rows) > 1 || len(rows) == 1 && (taken[rows[0]] || weights[0] != 1) {
				return false
			}
			if len(rows) == 1 {
				taken[rows[0]] = true
			}
		}
	}
	return !slices.Contains(taken, false)
}

// Relaxation solves a network to which Applies. It returns no duals unless there is an optimum.
func Relaxation(ctx context.Context, n *graph.Network) ([]column.EdgeValue, *column.Certificate, error) {
	var flows []column.EdgeValue
	duals := &column.Certificate{Rows: make([]float64, len(n.Rows))}
	for _, s := range n.Subgraphs {
		arcs, ok := arcsOf(n, s)
		if !ok {
			return nil, nil, nil
		}
		values, potentials, err := Circulate(ctx, s.Vertices(), arcs)
		if values == nil {
			return nil, nil, err
		}
		for local, arc := range arcs {
			edge, reduced := s.FirstEdge+int64(local), arc.Cost+potentials[arc.Tail]-potentials[arc.Head]
			if values[local] > 0 {
				flows = append(flows, column.EdgeValue{Edge: edge, Value: values[local]})
			}
			lower, upper := n.Bounds(edge)
			if rows, _ := n.Tariffs.Entries(s.EdgeTariff[local]); len(rows) == 1 &&
				(reduced > 0 && n.Rows[rows[0]].Lower >= lower || reduced < 0 && n.Rows[rows[0]].Upper <= upper) {
				duals.Rows[rows[0]] = reduced
			} else if s.Shape != graph.Parallel && (reduced > 0 && lower > 0 || reduced < 0 && !math.IsInf(upper, 1)) {
				duals.Edges = append(duals.Edges, column.EdgeValue{Edge: edge, Value: reduced})
			}
		}
	}
	return flows, duals, nil
}

// arcsOf makes a circulation of a subgraph, by joining its source and sink. Ok is false if the
// bounds of an edge conflict.
func arcsOf(n *graph.Network, s *graph.Subgraph) (arcs []Arc, ok bool) {
	for tail := range uint32(s.Vertices()) {
		for local := s.First[tail]; local < s.First[tail+1]; local++ {
			arc := Arc{Tail: int32(tail % s.Source()), Head: int32(s.Head[local]), Cost: n.Tariffs.Cost[s.EdgeTariff[local]]}
			arc.Lower, arc.Upper = n.Bounds(s.FirstEdge + int64(local))
			if rows, _ := n.Tariffs.Entries(s.EdgeTariff[local]); len(rows) == 1 {
				arc.Lower, arc.Upper = max(arc.Lower, n.Rows[rows[0]].Lower), min(arc.Upper, n.Rows[rows[0]].Upper)
			}
			if arc.Lower > arc.Upper {
				return nil, false
			}
			arcs = append(arcs, arc)
		}
	}
	return arcs, true
}
