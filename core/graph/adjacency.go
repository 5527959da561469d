package graph

// Adjacency groups numbered things by key: key k has Members[First[k]:First[k+1]], in rising order.
type Adjacency struct {
	First, Members []int32
}

// GroupBy sorts the numbers below count by their key, which is below keys, or negative to
// leave a number out. It takes linear time.
func GroupBy(keys, count int, key func(member int) int) Adjacency {
	first := make([]int32, keys+2)
	for member := range count {
		if k := key(member); k >= 0 {
			first[k+2]++
		}
	}
	for k := range keys {
		first[k+2] += first[k+1]
	}
	members := make([]int32, first[keys+1])
	for member := range count {
		if k := key(member); k >= 0 {
			members[first[k+1]] = int32(member)
			first[k+1]++
		}
	}
	return Adjacency{first[:keys+1], members}
}

// Of returns the members with a key.
func (a Adjacency) Of(key int) []int32 { return a.Members[a.First[key]:a.First[key+1]] }

// TopologicalOrder lists vertices so that every edge leads forward, given the edges out of each
// vertex. Vertices on or behind a cycle are left out.
func TopologicalOrder(out Adjacency, head func(edge int32) int) []int32 {
	waiting := make([]int32, len(out.First)-1)
	for _, edge := range out.Members {
		waiting[head(edge)]++
	}
	order := make([]int32, 0, len(waiting))
	for vertex, count := range waiting {
		if count == 0 {
			order = append(order, int32(vertex))
		}
	}
	for next := 0; next < len(order); next++ {
		for _, edge := range out.Of(int(order[next])) {
			vertex := head(edge)
			if waiting[vertex]--; waiting[vertex] == 0 {
				order = append(order, int32(vertex))
			}
		}
	}
	return order
}
