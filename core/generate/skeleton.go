package generate

import "scfsolver/core/graph"

// skeleton is a family as one acyclic graph, before states. Its first nodes are the items; the
// others are starts, ends and the waiting places of lines.
type skeleton struct {
	family       *Family
	labels       []int32
	arcs         []arc
	starts, ends []int32
	isEnd        []bool
	in, out      graph.Adjacency
	order        []int32
}

// arc includes the use of the item that it leads to.
type arc struct {
	from, to int32
	use      Use
	reset    ResourceSet
}

func newSkeleton(family *Family, shareWaiting bool) (*skeleton, error) {
	s := &skeleton{family: family}
	for _, item := range family.Items {
		s.addNode(item.Label)
	}
	for _, start := range family.Starts {
		node := s.addNode(start.Label)
		s.starts = append(s.starts, node)
		s.addArc(node, start.Item, start.Use, 0)
	}
	for _, end := range family.Ends {
		node := s.addNode(end.Label)
		s.ends, s.isEnd[node] = append(s.ends, node), true
		s.addArc(end.Item, node, end.Use, 0)
	}
	for _, t := range family.Transitions {
		s.addArc(t.From, t.To, t.Use, t.Reset)
	}
	for i := range family.Lines {
		s.addLine(&family.Lines[i], shareWaiting)
	}
	s.in = graph.GroupBy(len(s.labels), len(s.arcs), func(a int) int { return int(s.arcs[a].to) })
	s.out = graph.GroupBy(len(s.labels), len(s.arcs), func(a int) int { return int(s.arcs[a].from) })
	s.order = graph.TopologicalOrder(s.out, func(a int32) int { return int(s.arcs[a].to) })
	if len(s.order) < len(s.labels) {
		return nil, &CycleError{Family: family.Name, Items: s.itemsOnCycle()}
	}
	return s, nil
}

func (s *skeleton) addNode(label int32) int32 {
	s.labels, s.isEnd = append(s.labels, label), append(s.isEnd, false)
	return int32(len(s.labels) - 1)
}

func (s *skeleton) addArc(from, to int32, use Use, reset ResourceSet) {
	if int(to) < len(s.family.Items) {
		use = use.plus(s.family.Items[to].Use)
	}
	s.arcs = append(s.arcs, arc{from, to, use, reset})
}

// CycleError says that a family's items can follow each other in a circle.
type CycleError struct {
	Family string
	Items  []int32
}

func (e *CycleError) Error() string { return e.Unwrap().Error() }

// Unwrap makes it an InputError.
func (e *CycleError) Unwrap() error {
	return graph.Invalid("%s: the items %v can follow each other in a circle", e.Family, e.Items)
}

// itemsOnCycle walks backwards among the nodes that have no place in the order. Each has a
// predecessor among them, so the walk comes round.
func (s *skeleton) itemsOnCycle() []int32 {
	placed := make([]bool, len(s.labels))
	for _, node := range s.order {
		placed[node] = true
	}
	var node int32
	for placed[node] {
		node++
	}
	var items []int32
	for visits := make([]int, len(s.labels)); visits[node] < 2; {
		if visits[node]++; visits[node] == 2 && int(node) < len(s.family.Items) {
			items = append(items, node)
		}
		for _, a := range s.in.Of(int(node)) {
			if from := s.arcs[a].from; !placed[from] {
				node = from
				break
			}
		}
	}
	return items
}
