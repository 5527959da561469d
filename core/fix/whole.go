package fix

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"scfsolver/core/column"
)

// OfferPathsIfWhole is OfferIfWhole for the flow of paths. Under rules, whole paths are offered as
// they are, since their flow could be split into others that cost more or are forbidden.
func (s *Search) OfferPathsIfWhole(paths []column.Path) bool {
	if whole, ok := wholePaths(paths); ok && s.Network.HasRules() {
		s.Offer(whole)
		return true
	}
	return s.OfferIfWhole(column.EdgeFlows(paths))
}

// wholePaths rounds the flows, or returns false if one is not nearly whole.
func wholePaths(paths []column.Path) (whole []column.Path, ok bool) {
	for _, path := range paths {
		if column.Fractionality(path.Flow) > wholeTolerance {
			return nil, false
		}
		if path.Flow = math.Round(path.Flow); path.Flow > 0 {
			whole = append(whole, path)
		}
	}
	return whole, true
}

// Solution prepares paths from outside for the referee, or says why they cannot be a solution.
func (s *Search) Solution(paths []column.Path, relaxed bool) ([]column.Path, error) {
	for _, path := range paths {
		if subgraph, _ := s.Network.Locate(path.Edges[0]); !path.IsCycle && path.Flow > subgraph.Supply+wholeTolerance*max(subgraph.Supply, 1) {
			return nil, fmt.Errorf("a path has a flow of %g, where there can be at most %g", path.Flow, subgraph.Supply)
		}
	}
	paths, whole := slices.DeleteFunc(slices.Clone(paths), func(path column.Path) bool { return path.Flow == 0 }), true
	if !relaxed && s.Profile.AllInteger {
		paths, whole = wholePaths(paths)
	} else if !relaxed {
		_, whole = snapped(s.Network, column.EdgeFlows(paths))
	}
	if !whole {
		return nil, errors.New("the flow on a path with integer edges is not whole")
	}
	return paths, nil
}
