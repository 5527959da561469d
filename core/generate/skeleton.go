package generate

import (
	"cmp"

	"scfsolver/core/graph"
	"scfsolver/core/rules"
)

// skeleton is an acyclic graph with rules on its arcs, before states. A family's first nodes are its
// items; the others are starts, ends and the waiting places of lines.
type skeleton struct {
	name   string
	supply float64
	// plain leaves out every reduction.
	plain   bool
	set     *rules.Set
	tariffs []int32
	arcs    []arc
	starts  []int32
	isEnd   []bool
	in, out graph.Adjacency
	order   []int32
}

// arc has a move of the set, which includes the use of the item that it leads to.
type arc struct{ from, to, move int32 }

func (s *skeleton) addNode(tariff int32) int32 {
	s.tariffs, s.isEnd = append(s.tariffs, tariff), append(s.isEnd, false)
	return int32(len(s.tariffs) - 1)
}

// link follows the last arc, and tells whether there is no cycle.
func (s *skeleton) link() bool {
	s.in = graph.GroupBy(len(s.tariffs), len(s.arcs), func(a int) int { return int(s.arcs[a].to) })
	s.out = graph.GroupBy(len(s.tariffs), len(s.arcs), func(a int) int { return int(s.arcs[a].from) })
	s.order = graph.TopologicalOrder(s.out, func(a int32) int { return int(s.arcs[a].to) })
	return len(s.order) == len(s.tariffs)
}

// draft is a family's skeleton while it is written. It keeps the first fault of the rules.
type draft struct {
	*skeleton
	family   *Family
	compiler *rules.Compiler
	fault    error
}

// skeleton takes the number of tariffs that exist.
func (f *Family) skeleton(tariffs int, plain bool) (*skeleton, error) {
	compiler, err := rules.NewCompiler(f.Resources)
	if err = cmp.Or(f.validate(tariffs), err); err != nil {
		return nil, graph.Invalid("%s: %v", f.Name, err)
	}
	d := &draft{skeleton: &skeleton{name: f.Name, supply: f.Supply, plain: plain}, family: f, compiler: compiler}
	for _, item := range f.Items {
		d.addNode(item.Tariff)
	}
	for _, start := range f.Starts {
		node := d.addNode(start.Tariff)
		d.starts = append(d.starts, node)
		d.addArc(node, start.Item, start.Step, start.Use)
	}
	for _, end := range f.Ends {
		node := d.addNode(end.Tariff)
		d.isEnd[node] = true
		d.addArc(end.Item, node, end.Step, end.Use)
	}
	for _, t := range f.Transitions {
		d.addArc(t.From, t.To, t.Step, t.Use)
	}
	for _, line := range f.Lines {
		line.Write(LineWriter{
			Place: func() int32 { return d.addNode(graph.Neutral) },
			Wait:  func(from, to, step, since, until int32) { d.addArc(from, to, step, line.Use(since, until)) },
		}, plain)
	}
	if d.fault != nil {
		return nil, graph.Invalid("%s: %v", f.Name, d.fault)
	}
	if d.set = compiler.Finish(); !d.link() {
		return nil, &CycleError{Family: f.Name, Items: d.itemsOnCycle()}
	}
	return d.skeleton, nil
}

func (d *draft) addArc(from, to, step int32, use Use) {
	own := d.family.Steps[step]
	var data [len(use)]float64
	for k, amount := range use[:own.Data] {
		if data[k] = float64(amount); int(to) < len(d.family.Items) {
			data[k] += float64(d.family.Items[to].Use[k])
		}
	}
	move, err := d.compiler.Move(own, data[:own.Data])
	d.arcs, d.fault = append(d.arcs, arc{from, to, move}), cmp.Or(d.fault, err)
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
func (d *draft) itemsOnCycle() []int32 {
	placed := make([]bool, len(d.tariffs))
	for _, node := range d.order {
		placed[node] = true
	}
	var node int32
	for placed[node] {
		node++
	}
	var items []int32
	for visits := make([]int, len(d.tariffs)); visits[node] < 2; {
		if visits[node]++; visits[node] == 2 && int(node) < len(d.family.Items) {
			items = append(items, node)
		}
		for _, a := range d.in.Of(int(node)) {
			if from := d.arcs[a].from; !placed[from] {
				node = from
				break
			}
		}
	}
	return items
}
