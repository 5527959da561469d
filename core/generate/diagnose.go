package generate

import (
	"math"
	"slices"
)

// Obstacle is why no path visits an item. Later values mean that a path comes closer.
type Obstacle struct {
	Kind ObstacleKind
	// Resource is the one that runs out, for OverLimit.
	Resource int
}

// ObstacleKind classifies an Obstacle.
type ObstacleKind int

// The kinds of obstacle.
const (
	// NoWayThere means that no sequence of transitions leads from a start to the item.
	NoWayThere ObstacleKind = iota
	// NoWayBack means that none leads from the item to an end.
	NoWayBack
	// OverLimit means that every path through the item exceeds the limit of one resource.
	OverLimit
	// Combination means that each resource alone allows a path, so only together can they forbid it.
	Combination
)

// Diagnose returns, per item of a family that Build accepted, the obstacle that it faces if no
// path visits it.
func Diagnose(family *Family) ([]Obstacle, error) {
	s, err := family.skeleton(math.MaxInt, false)
	if err != nil {
		return nil, err
	}
	obstacles := make([]Obstacle, len(family.Items))
	for item := range obstacles {
		obstacles[item].Kind = Combination
	}
	for resource, need := range slices.Backward(s.allNeeds()) {
		left := s.mostLeft(need)
		for item := range obstacles {
			if left[item] < need.least[item] {
				obstacles[item] = Obstacle{OverLimit, resource}
			}
		}
	}
	there, back := s.connected()
	for item := range obstacles {
		if !there[item] {
			obstacles[item] = Obstacle{Kind: NoWayThere}
		} else if !back[item] {
			obstacles[item] = Obstacle{Kind: NoWayBack}
		}
	}
	return obstacles, nil
}
