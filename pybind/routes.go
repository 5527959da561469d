package main

import (
	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// putRoutes writes routes as flat arrays. Those of edges, items and sets each come with the places
// where a route's entries start.
func putRoutes(out outputs, routes []column.Route) {
	for name, of := range map[string]func(*column.Route) []int64{
		"edge": func(r *column.Route) []int64 { return r.Edges },
		"item": func(r *column.Route) []int64 { return r.Items },
		"set":  func(r *column.Route) []int64 { return r.Sets },
	} {
		starts, entries := make([]int64, 1, len(routes)+1), []int64{}
		for i := range routes {
			entries = append(entries, of(&routes[i])...)
			starts = append(starts, int64(len(entries)))
		}
		put(out, "route_"+name+"_start", starts)
		put(out, "route_"+name, entries)
	}
	count := len(routes)
	flows, costs, groups, cycles := make([]float64, count), make([]float64, count), make([]int64, count), make([]uint8, count)
	for i, route := range routes {
		if flows[i], costs[i], groups[i] = route.Flow, route.Cost, int64(route.Group); route.IsCycle {
			cycles[i] = 1
		}
	}
	put(out, "route_flow", flows)
	put(out, "route_cost", costs)
	put(out, "route_group", groups)
	put(out, "route_is_cycle", cycles)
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
	edges, values := make([]int64, len(flows)), make([]float64, len(flows))
	for i, flow := range flows {
		edges[i], values[i] = flow.Edge, flow.Value
	}
	put(out, "flow_edge", edges)
	put(out, "flow_value", values)
}

// putWalks writes paths as arrays whose names begin with path_.
func putWalks(out outputs, walks []graph.Walk) {
	length := 0
	for _, walk := range walks {
		length += len(walk.Edges)
	}
	starts, edges, flows, cycles := []int64{0}, make([]int64, 0, length), make([]float64, len(walks)), make([]uint8, len(walks))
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
