package main

import (
	"scfsolver/core/column"
	"scfsolver/core/graph"
)

func putRoutes(out outputs, routes []column.Route) {
	putLists(out, "route_edge", "route_edge_start", routes, func(r *column.Route) []int64 { return r.Edges })
	putLists(out, "route_item", "route_item_start", routes, func(r *column.Route) []int64 { return r.Items })
	putLists(out, "route_set", "route_set_start", routes, func(r *column.Route) []int64 { return r.Sets })
	putEach(out, "route_flow", routes, func(r *column.Route) float64 { return r.Flow })
	putEach(out, "route_cost", routes, func(r *column.Route) float64 { return r.Cost })
	putEach(out, "route_reduced_cost", routes, func(r *column.Route) float64 { return r.ReducedCost })
	putEach(out, "route_group", routes, func(r *column.Route) int64 { return int64(r.Group) })
	putEach(out, "route_is_cycle", routes, func(r *column.Route) uint8 { return flag(r.IsCycle) })
}

// readRoutes takes routes that are given by their edges, or by their items and groups.
func readRoutes(in inputs) []column.Route {
	flows, groups := input[float64](in, "route_flow"), input[int64](in, "route_group")
	starts, entries := input[int64](in, "route_start"), input[int64](in, "route_entry")
	routes := make([]column.Route, len(flows))
	for i := range routes {
		own := entries[starts[i]:starts[i+1]:starts[i+1]]
		if routes[i].Flow = flows[i]; len(groups) > 0 {
			routes[i].Items, routes[i].Group = own, int(groups[i])
		} else {
			routes[i].Edges = own
		}
	}
	return routes
}

func putFlows(out outputs, flows []column.EdgeValue) {
	putEach(out, "flow_edge", flows, func(flow *column.EdgeValue) int64 { return flow.Edge })
	putEach(out, "flow_value", flows, func(flow *column.EdgeValue) float64 { return flow.Value })
}

func putWalks(out outputs, walks []graph.Walk) {
	putLists(out, "path_edge", "path_start", walks, func(w *graph.Walk) []int64 { return w.Edges })
	putEach(out, "path_flow", walks, func(w *graph.Walk) float64 { return w.Flow })
	putEach(out, "path_surcharge", walks, func(w *graph.Walk) float64 { return w.Surcharge })
	putEach(out, "path_is_cycle", walks, func(w *graph.Walk) uint8 { return flag(w.IsCycle) })
}

func walksOf(in inputs) (walks []graph.Walk) {
	starts, edges := input[int64](in, "path_start"), input[int64](in, "path_edge")
	for i, flow := range input[float64](in, "path_flow") {
		walks = append(walks, graph.Walk{Edges: edges[starts[i]:starts[i+1]], Flow: flow})
	}
	return walks
}
