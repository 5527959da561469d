package generate

// A window of stops is replaced by two arcs. The line is cut so that every window touches a cut;
// the part before the cut is a chain that runs up to it, and the part after it is a chain that
// runs back to it. One chain through the whole line would let a path wait past its window.

// Chains add vertices, so they pay only for windows of at least this many stops on average.
// A line's own step is as a rule a reset, after which far fewer states wait, and they pay sooner.
const (
	chainWindow           = 7
	chainWindowAfterReset = 3
)

// LineWriter takes the graph that stands for a line.
type LineWriter struct {
	// Place adds a vertex at which paths wait.
	Place func() int32
	// Wait adds an arc between items or places, which takes a step and the time from one moment to another.
	Wait func(from, to, step, since, until int32)
}

// Write turns a valid line into arcs. If plain, there is one for each transition.
func (l *Line) Write(w LineWriter, plain bool) {
	joins, transitions := 0, 0
	for _, join := range l.Joins {
		if join.First < join.End {
			joins++
			transitions += int(join.End - join.First)
		}
	}
	window := chainWindow
	if l.Step != usualStep {
		window = chainWindowAfterReset
	}
	var current *cut
	for _, join := range l.Joins {
		if join.First >= join.End {
			continue
		}
		from, step := join.Item, l.Step
		if !plain && step != usualStep && join.End-join.First > 1 {
			// The reset makes many states equal: let them meet before they fan out.
			from, step = w.Place(), usualStep
			w.Wait(join.Item, from, l.Step, join.Time, join.Time)
		}
		wait := func(to int32, until int32) {
			w.Wait(from, to, step, join.Time, l.Stops[until].Time)
		}
		if plain || transitions < window*joins {
			for k := join.First; k < join.End; k++ {
				wait(l.Stops[k].Item, k)
			}
			continue
		}
		if current == nil || current.at < join.First || current.at > join.End {
			current = &cut{LineWriter: w, stops: l.Stops, at: join.End}
		}
		if join.First < current.at {
			wait(current.before(join.First), join.First)
		}
		if current.at < join.End {
			wait(current.after(join.End-1), current.at)
		}
	}
}

// cut holds the two chains that meet just before stop `at`, each listed from the cut outwards.
type cut struct {
	LineWriter
	stops          []Stop
	at             int32
	earlier, later []int32
}

// before returns the node that leads to Stops[first:at], and is entered at the time of the first.
func (c *cut) before(first int32) int32 {
	stops := c.stops
	for k := c.at - 1 - int32(len(c.earlier)); k >= first; k-- {
		node := stops[k].Item
		if k < c.at-1 {
			node = c.Place()
			c.Wait(node, stops[k].Item, usualStep, stops[k].Time, stops[k].Time)
			c.Wait(node, c.earlier[len(c.earlier)-1], usualStep, stops[k].Time, stops[k+1].Time)
		}
		c.earlier = append(c.earlier, node)
	}
	return c.earlier[c.at-1-first]
}

// after returns the node that leads to Stops[at:last+1], and is entered at the time of the first.
func (c *cut) after(last int32) int32 {
	stops := c.stops
	for k := c.at + int32(len(c.later)); k <= last; k++ {
		node := stops[k].Item
		if k > c.at {
			node = c.Place()
			c.Wait(node, c.later[len(c.later)-1], usualStep, stops[c.at].Time, stops[c.at].Time)
			c.Wait(node, stops[k].Item, usualStep, stops[c.at].Time, stops[k].Time)
		}
		c.later = append(c.later, node)
	}
	return c.later[last-c.at]
}
