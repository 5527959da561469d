package main

import (
	"context"

	"scfsolver/core/generate"
	"scfsolver/core/graph"
	"scfsolver/core/rules"
	"scfsolver/core/solve"
)

// rulesHeader is the part of a declaration that is not in arrays. Expressions are numbers of terms,
// whose operands come before them, or -1 for none.
type rulesHeader struct {
	Resources []rules.Resource `json:"resources"`
	Terms     []struct {
		Op       rules.Op `json:"op"`
		Number   float64  `json:"number"`
		Index    int      `json:"index"`
		Operands []int    `json:"operands"`
	} `json:"terms"`
	Steps []struct {
		Name    string `json:"name"`
		Update  []int  `json:"update"`
		Require int    `json:"require"`
		Cost    int    `json:"cost"`
		Data    int    `json:"data"`
	} `json:"steps"`
}

func (h *rulesHeader) declaration(in inputs) *rules.Declaration {
	if h == nil {
		return nil
	}
	exprs := []*rules.Expr{nil} // at -1
	lookUp := func(numbers []int) (found []*rules.Expr) {
		for _, number := range numbers {
			found = append(found, exprs[number+1])
		}
		return found
	}
	for _, term := range h.Terms {
		e := rules.Apply(term.Op, lookUp(term.Operands)...)
		e.Number, e.Index, exprs = term.Number, term.Index, append(exprs, e)
	}
	d := &rules.Declaration{
		Resources: h.Resources, EdgeStep: input[int64](in, "edge_step"), EdgeData: input[int64](in, "edge_data"), Data: input[float64](in, "step_data"),
	}
	for _, s := range h.Steps {
		d.Steps = append(d.Steps, &rules.Step{Name: s.Name, Update: lookUp(s.Update), Require: exprs[s.Require+1], Cost: exprs[s.Cost+1], Data: s.Data})
	}
	return d
}

// pythonStepper leaves the rules to a Python function.
type pythonStepper struct {
	*job
	Names   []string `json:"names"`
	Initial []int64  `json:"initial"`
}

func (p *pythonStepper) Start() []int64 { return p.Initial }

func (p *pythonStepper) Parts(state []int64) ([]string, []int64) { return p.Names, state }

func (p *pythonStepper) Step(ctx context.Context, edges, states []int64) ([]int64, []float64, error) {
	arrays := outputs{}
	put(arrays, "edges", edges)
	put(arrays, "states", states)
	reply, err := p.ask(ctx, call{name: "extend", arrays: arrays}, nil)
	return input[int64](reply, "states"), input[float64](reply, "costs"), err
}

// unfold returns the state graph of an instance's rules, or of a Python function's. With MostEdges
// below zero, it only checks the rules.
func unfold(ctx context.Context, j *job) (any, error) {
	var request struct {
		instanceHeader
		Function  *pythonStepper `json:"function"`
		MostEdges int64          `json:"most_edges"`
	}
	if err := j.decode(&request); err != nil {
		return nil, err
	}
	in, threads := request.instance(j.inputs), solve.Options{}.Workers()
	err := in.Validate()
	var stepper generate.Stepper = request.Function
	if request.Function != nil {
		request.Function.job = j
	} else if err == nil {
		stepper, err = generate.Declared(ctx, in.Rules, threads)
	}
	if err != nil || request.MostEdges < 0 {
		return struct{}{}, err
	}
	unfolded, err := generate.Unfold(ctx, in, stepper, request.MostEdges, threads)
	if err != nil {
		return nil, err
	}
	put(j.outputs, "tail", unfolded.Tail)
	put(j.outputs, "head", unfolded.Head)
	put(j.outputs, "cost", unfolded.Cost)
	put(j.outputs, "vertex_origin", unfolded.VertexOrigin)
	put(j.outputs, "edge_origin", unfolded.EdgeOrigin)
	return struct{}{}, nil
}

// putWalks writes paths as arrays whose names begin with path_.
func putWalks(out outputs, walks []graph.Walk) {
	starts, edges, flows, cycles := []int64{0}, []int64{}, make([]float64, len(walks)), make([]uint8, len(walks))
	surcharges := make([]float64, len(walks))
	for i, walk := range walks {
		edges, flows[i], surcharges[i] = append(edges, walk.Edges...), walk.Flow, walk.Surcharge
		if starts = append(starts, int64(len(edges))); walk.IsCycle {
			cycles[i] = 1
		}
	}
	put(out, "path_start", starts)
	put(out, "path_edge", edges)
	put(out, "path_flow", flows)
	put(out, "path_surcharge", surcharges)
	put(out, "path_is_cycle", cycles)
}

func walksOf(in inputs) (walks []graph.Walk) {
	starts, edges := input[int64](in, "path_start"), input[int64](in, "path_edge")
	for i, flow := range input[float64](in, "path_flow") {
		walks = append(walks, graph.Walk{Edges: edges[starts[i]:starts[i+1]], Flow: flow})
	}
	return walks
}
