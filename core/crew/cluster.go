package crew

import (
	"context"
	"encoding/json"

	"scfsolver/core/cluster"
	"scfsolver/core/column"
	"scfsolver/core/generate"
)

// description is what a worker needs to generate its share of a model's graph.
type description struct {
	Problem *Problem
	From    outset
	Graph   generate.Graph
	Plain   bool
}

// useCluster leaves a stored graph to the workers.
func (m *model) useCluster(ctx context.Context, workers *cluster.Cluster, options *generate.Options) error {
	encoded, err := json.Marshal(description{m.Problem, outset{m.locked, m.previous, m.replanCost}, options.Graph, options.Plain})
	options.Elsewhere = workers.Generating(encoded)
	m.traceElsewhere = func(routes []column.Route) ([][]int64, error) { return workers.Trace(ctx, routes) }
	return err
}

// ReadDescription is the cluster.Host's Read for the shares of a crew problem.
func ReadDescription(ctx context.Context, encoded []byte) (*cluster.Model, error) {
	var d description
	if err := json.Unmarshal(encoded, &d); err != nil {
		return nil, err
	}
	m := newModelFrom(d.Problem, d.From)
	families, err := m.declare(ctx)
	m.groups = nil // only the explanation of a cycle needs them, and that is the coordinator's
	return &cluster.Model{Network: m.network, Families: families, Options: generate.Options{Graph: d.Graph, Plain: d.Plain}, Trace: m.trace}, err
}
