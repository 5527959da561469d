package generate

import (
	"fmt"
	"math/bits"
	"slices"

	"scfsolver/core/graph"
)

func (f *Family) validate(labels int) error {
	if len(f.Resources) > MaxResources {
		return graph.Invalid("%s: %d resources are declared, and at most %d fit", f.Name, len(f.Resources), MaxResources)
	}
	for _, resource := range f.Resources {
		if resource.Limit < 0 || resource.Limit >= beyondAnyLimit {
			return graph.Invalid("%s: the limit of %s must lie from 0 to %d", f.Name, resource.Name, beyondAnyLimit-1)
		}
	}
	if f.Judge != nil && len(f.EndData) != f.Judge.Data*len(f.Ends) {
		return graph.Invalid("%s: each end needs %d data", f.Name, f.Judge.Data)
	}
	known := func(item int32) bool { return item >= 0 && int(item) < len(f.Items) }
	labelled := func(label int32) bool { return label >= 0 && int(label) < labels }
	for i, item := range f.Items {
		if !labelled(item.Label) || item.Use.negative() {
			return graph.Invalid("%s: item %d has an unknown label or a negative use", f.Name, i)
		}
	}
	for i, t := range f.Transitions {
		if !known(t.From) || !known(t.To) || t.Use.negative() {
			return graph.Invalid("%s: transition %d has an unknown item or a negative use", f.Name, i)
		}
	}
	for _, t := range slices.Concat(f.Starts, f.Ends) {
		if !known(t.Item) || !labelled(t.Label) || t.Use.negative() {
			return graph.Invalid("%s: a start or end at item %d has an unknown item or label, or a negative use", f.Name, t.Item)
		}
	}
	for i, line := range f.Lines {
		if !line.valid(known) {
			return graph.Invalid("%s: line %d has an unknown item, a negative rate, or times out of order", f.Name, i)
		}
	}
	return nil
}

var errWideStates = graph.Invalid("the resource limits need more than the 64 bits of a stored state; use coarser units")

func (f *Family) validateStates() error {
	stateBits := 0
	for _, resource := range f.Resources {
		stateBits += bits.Len32(uint32(resource.Limit)) + 1
	}
	if stateBits > 64 {
		return fmt.Errorf("%s: %w", f.Name, errWideStates)
	}
	return nil
}

func (u Use) negative() bool { return slices.Min(u[:]) < 0 }

func (l *Line) valid(known func(item int32) bool) bool {
	for k, stop := range l.Stops {
		if !known(stop.Item) || k > 0 && stop.Time < l.Stops[k-1].Time {
			return false
		}
	}
	for _, join := range l.Joins {
		if !known(join.Item) || join.First < 0 || int(join.End) > len(l.Stops) ||
			join.First < join.End && l.Stops[join.First].Time < join.Time {
			return false
		}
	}
	return !l.Rate.negative()
}
