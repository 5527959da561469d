package generate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"scfsolver/core/graph"
)

func buildStored(ctx context.Context, network *graph.Network, families []*Family, options Options) error {
	if options.Elsewhere != nil {
		return buildElsewhere(ctx, network, families, options)
	}
	p := NewPortion(network, families, options, 0, 1)
	if options.mayChoose() {
		if err := p.Build(ctx, true); err != nil {
			return err
		}
		if err := judgeSample(network, p.Tally()); err != nil {
			return err
		}
	}
	return p.Build(ctx, false)
}

func buildElsewhere(ctx context.Context, network *graph.Network, families []*Family, options Options) error {
	tallies, err := options.Elsewhere.Build(ctx, options.mayChoose())
	if err == nil && options.mayChoose() {
		if err = judgeSample(network, tallies...); err == nil {
			tallies, err = options.Elsewhere.Build(ctx, false)
		}
	}
	if invalid := (*graph.InputError)(nil); errors.As(err, &invalid) {
		// Only its text has travelled. Planning here finds the same fault, with its type.
		_, _, own := plan(ctx, network.Tariffs.Count(), families, options)
		return cmp.Or(own, err)
	}
	if err != nil {
		return err
	}
	if slices.ContainsFunc(tallies, func(t Tally) bool { return len(t.Visited) != network.Tariffs.Count() || t.Pieces != tallies[0].Pieces }) {
		return fmt.Errorf("internal error: the %d portions are not of one graph", len(tallies))
	}
	options.Elsewhere.Adopt(ctx, network, tallies)
	return nil
}

// A stored graph is slower than label setting if it has more than statesPerArc times the edges of
// the implicit one. One in sampledShare of its pieces shows that.
const (
	statesPerArc = 800
	sampledShare = 12
	leastSample  = 6
	// The price of an average moves all paths at once, so that no focus of a stored graph lasts.
	averagesFactor = 12
)

var errSlower = errors.New("a stored graph would be slower")

func sampleOf(pieces int) int { return min(max(pieces/sampledShare, leastSample), pieces) }

// judgeSample returns errSlower if an implicit graph is the better choice.
func judgeSample(network *graph.Network, tallies ...Tally) error {
	var edges int64
	for _, tally := range tallies {
		for _, built := range tally.Built {
			edges += int64(built.Edges)
		}
	}
	if slices.ContainsFunc(network.Rows, func(row graph.Row) bool { return row.Averages }) {
		edges *= averagesFactor
	}
	if all := tallies[0]; edges*int64(all.Pieces) > statesPerArc*int64(sampleOf(all.Pieces))*all.Arcs {
		return errSlower
	}
	return nil
}
