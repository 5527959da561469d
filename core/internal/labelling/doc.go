// Package labelling finds the cheapest legal paths of an acyclic graph whose edges carry rules.
//
// A label is a path from the source, with its cost and the state of its resources. A pass extends
// labels from vertex to vertex, and drops those that are dominated or that cannot end cheaply enough.
// Three ideas keep the labels few:
//
//   - A clock is a resource that gains the same on every way between two vertices, as the length of
//     a shift does. Paths are sorted into windows by when their clock starts. Within a window the
//     clock is nearly known at every vertex, and windows are independent, so threads share them.
//   - For each window, a table has the cheapest way from every vertex to the sink, by the value of one
//     more resource, its axis. It ignores the other resources, and so is a completion bound.
//   - A heuristic pass keeps only a narrow beam of labels at each vertex. A proving pass keeps all that
//     its budget allows. What it drops lowers its bound, which therefore is always valid.
//
// A graph that carries a single path, such as an employee's roster, has its states stored in an automaton if they
// fit. One sweep over that is exact, and takes the place of all this.
//
// A label's state is opaque here but for the clock and the axes: package rules moves and compares it.
package labelling
