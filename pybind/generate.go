package main

import (
	"context"
	"slices"

	"scfsolver/core/generate"
)

// pythonStepper leaves the rules to a Python function.
type pythonStepper struct {
	*job
	Parts   []string `json:"names"`
	Initial []int64  `json:"initial"`
}

func (p *pythonStepper) Start() []int64 { return p.Initial }

func (p *pythonStepper) Names() []string { return p.Parts }

func (*pythonStepper) Values(state []int64) []int64 { return state }

func (p *pythonStepper) Step(ctx context.Context, edges, states []int64) ([]int64, []float64, error) {
	arrays := outputs{}
	put(arrays, "edges", edges)
	put(arrays, "states", states)
	reply, err := p.ask(ctx, call{name: "extend", arrays: arrays}, nil)
	return input[int64](reply, "states"), input[float64](reply, "costs"), err
}

// generatorRequest serves the operations below, each of which reads only some of it.
type generatorRequest struct {
	instanceHeader
	Function  *pythonStepper `json:"function"`
	MostEdges int64          `json:"most_edges"`
	Vertices  int32          `json:"vertices"`
	Suspects  []int64        `json:"suspects"`
	Most      int            `json:"most"`
}

// unfold returns the state graph of an instance's rules, or of a Python function's. With MostEdges
// below zero, it only checks the rules. If they leave a circle without limit, it returns that one's vertices.
func unfold(ctx context.Context, j *job, request *generatorRequest) (any, error) {
	in := request.instance(j.inputs)
	if err := in.Validate(); err != nil {
		return nil, err
	}
	var unfolded *generate.Unfolded
	var err error
	if request.Function != nil {
		request.Function.job = j
		unfolded, err = generate.Unfold(ctx, in, request.Function, request.MostEdges)
	} else {
		var circle []int64
		if unfolded, circle, err = generate.UnfoldRules(ctx, in, request.MostEdges); circle != nil {
			put(j.outputs, "circle", circle)
		}
	}
	if unfolded == nil {
		return struct{}{}, err
	}
	put(j.outputs, "tail", unfolded.Tail)
	put(j.outputs, "head", unfolded.Head)
	put(j.outputs, "cost", unfolded.Cost)
	put(j.outputs, "vertex_origin", unfolded.VertexOrigin)
	put(j.outputs, "edge_origin", unfolded.EdgeOrigin)
	return struct{}{}, nil
}

// writeLine returns the arcs of a waiting line, as rows of tail, head and time. Its places follow the given vertices.
func writeLine(_ context.Context, j *job, request *generatorRequest) (any, error) {
	var line generate.Line
	for row := range slices.Chunk(input[int32](j.inputs, "stops"), 2) {
		line.Stops = append(line.Stops, generate.Stop{Item: row[0], Time: row[1]})
	}
	for row := range slices.Chunk(input[int32](j.inputs, "joins"), 4) {
		line.Joins = append(line.Joins, generate.Join{Item: row[0], Time: row[1], First: row[2], End: row[3]})
	}
	var arcs []int32
	line.Write(generate.LineWriter{
		Place: func() int32 {
			request.Vertices++
			return request.Vertices - 1
		},
		Wait: func(from, to, _, since, until int32) { arcs = append(arcs, from, to, until-since) },
	}, false)
	put(j.outputs, "arcs", arcs)
	return struct{}{}, nil
}

// obstacles tells why no path visits some of the items of a generated instance.
func obstacles(_ context.Context, j *job, request *generatorRequest) (any, error) {
	in := request.instance(j.inputs)
	if err := in.Validate(); err != nil {
		return nil, err
	}
	found := generate.FindUnvisited(in, input[int64](j.inputs, "item_at"), request.Suspects, request.Most)
	return map[string]any{"obstacles": found}, nil
}
