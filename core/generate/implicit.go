package generate

import (
	"cmp"
	"context"
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/internal/parallel"
	pathrules "scfsolver/core/rules"
)

// buildImplicit adds one subgraph for each family.
func buildImplicit(ctx context.Context, network *graph.Network, families []*Family, options Options) error {
	subgraphs, faults := make([]*graph.Subgraph, len(families)), make([]error, len(families))
	err := parallel.For(ctx, options.Threads, len(families), func(_, i int) error {
		subgraphs[i], faults[i] = families[i].implicit(network.Labels.Count())
		return nil
	})
	// The first fault in order counts, whichever thread was quickest.
	if err = cmp.Or(cmp.Or(faults...), err); err != nil {
		return err
	}
	for _, subgraph := range subgraphs {
		if subgraph != nil {
			network.Add(subgraph)
		}
	}
	return nil
}

// implicit returns nil if the family has no path.
func (f *Family) implicit(labels int) (*graph.Subgraph, error) {
	s, err := f.skeleton(labels, true)
	if err != nil {
		return nil, err
	}
	w, err := newRuleWriter(f)
	if err != nil {
		return nil, graph.Invalid("%s: %v", f.Name, err)
	}
	usable, vertex := s.usableArcs(s.allNeeds()), make([]uint32, len(s.labels))
	w.closeVertex(graph.Neutral)
	for _, node := range slices.Backward(s.order) {
		if s.isEnd[node] && usable[s.in.Of(int(node))[0]] {
			w.addEnd(int(node - s.ends[0]))
		}
		for _, a := range s.out.Of(int(node)) {
			if head := vertex[s.arcs[a].to]; usable[a] && head != 0 {
				w.addArc(head, &s.arcs[a])
			}
		}
		vertex[node] = w.closeVertex(s.labels[node])
	}
	for _, start := range s.starts {
		if vertex[start] != 0 {
			w.addEdge(vertex[start], nil, nil)
		}
	}
	if source := w.closeVertex(graph.Neutral); w.fault != nil {
		return nil, graph.Invalid("%s: %v", f.Name, w.fault)
	} else if source == 0 {
		return nil, nil
	}
	w.subgraph.Rules = w.compiler.Finish()
	return w.subgraph, nil
}

// ruleWriter writes a subgraph with rules, vertex by vertex from the sink.
type ruleWriter struct {
	family   *Family
	subgraph *graph.Subgraph
	compiler *pathrules.Compiler
	// steps has the step of the arcs with each set of resets. Their data are their uses.
	steps map[ResourceSet]*pathrules.Step
	data  []float64
	fault error
}

func newRuleWriter(f *Family) (*ruleWriter, error) {
	var resources []pathrules.Resource
	for _, resource := range f.Resources {
		resources = append(resources, pathrules.Resource(resource))
	}
	compiler, err := pathrules.NewCompiler(resources)
	return &ruleWriter{
		family: f, compiler: compiler, steps: map[ResourceSet]*pathrules.Step{}, data: make([]float64, len(resources)),
		subgraph: &graph.Subgraph{Shape: graph.Acyclic, Supply: f.Supply, First: []uint32{0}},
	}, err
}

func (w *ruleWriter) addArc(head uint32, a *arc) {
	if w.steps[a.reset] == nil {
		step := &pathrules.Step{Data: len(w.data)}
		for resource := range w.data {
			value := pathrules.Datum(resource)
			if !a.reset.has(resource) {
				value = pathrules.Value(resource).Plus(value)
			}
			if w.family.Saturating.has(resource) {
				value = value.Min(pathrules.Number(w.family.Resources[resource].Limit))
			}
			step.Update = append(step.Update, value)
		}
		w.steps[a.reset] = step
	}
	for resource := range w.data {
		w.data[resource] = float64(a.use[resource])
	}
	w.addEdge(head, w.steps[a.reset], w.data)
}

func (w *ruleWriter) addEnd(end int) {
	if judge := w.family.Judge; judge != nil {
		w.addEdge(0, judge, w.family.EndData[end*judge.Data:][:judge.Data])
	} else {
		w.addEdge(0, nil, nil)
	}
}

func (w *ruleWriter) addEdge(head uint32, step *pathrules.Step, data []float64) {
	move, err := w.compiler.Move(step, data)
	if err != nil {
		w.fault = err
	}
	w.subgraph.Head, w.subgraph.Move = append(w.subgraph.Head, head), append(w.subgraph.Move, move)
}

// closeVertex makes a vertex of the edges since the last one. Only the sink, which is 0, may have none.
func (w *ruleWriter) closeVertex(label int32) uint32 {
	s := w.subgraph
	if len(s.VertexLabel) > 0 && int(s.First[len(s.First)-1]) == len(s.Head) {
		return 0
	}
	s.First, s.VertexLabel = append(s.First, uint32(len(s.Head))), append(s.VertexLabel, label)
	return uint32(len(s.VertexLabel) - 1)
}
