package fix

import (
	"math"
	"slices"

	"scfsolver/core/column"
)

// OfferPathsIfWhole is OfferIfWhole for the flow of paths. Under rules, whole paths are offered as
// they are, since their flow could be split into others that cost more or are forbidden.
func (s *Search) OfferPathsIfWhole(paths []column.Path) bool {
	if !s.Network.HasRules() || slices.ContainsFunc(paths, func(p column.Path) bool { return fractionality(p.Flow) > wholeTolerance }) {
		return s.OfferIfWhole(column.EdgeFlows(paths))
	}
	var whole []column.Path
	for _, path := range paths {
		if path.Flow = math.Round(path.Flow); path.Flow > 0 {
			whole = append(whole, path)
		}
	}
	s.Offer(whole)
	return true
}
