package graph

// Neutral is the label with no cost and no entries.
const Neutral int32 = 0

// Labels gives each label a cost and weights in rows. Many vertices can share a label, which is
// priced once a round. Label l has the entries Start[l] <= k < Start[l+1].
type Labels struct {
	Cost   []float64
	Start  []int64
	Row    []int32
	Weight []float64
}

// Entry is a weight in a row.
type Entry struct {
	Row    int32
	Weight float64
}

// NewLabels returns a table that holds only the neutral label.
func NewLabels() Labels { return Labels{Cost: []float64{0}, Start: []int64{0, 0}} }

// Add appends a label and returns its number.
func (l *Labels) Add(cost float64, entries ...Entry) int32 {
	for _, entry := range entries {
		l.Row = append(l.Row, entry.Row)
		l.Weight = append(l.Weight, entry.Weight)
	}
	l.Cost = append(l.Cost, cost)
	l.Start = append(l.Start, int64(len(l.Row)))
	return int32(len(l.Cost) - 1)
}

// Copy appends a label of another table, and returns its number in this one.
func (l *Labels) Copy(from *Labels, label int32) int32 {
	rows, weights := from.Entries(label)
	l.Row, l.Weight = append(l.Row, rows...), append(l.Weight, weights...)
	return l.Add(from.Cost[label])
}

// Count returns the number of labels.
func (l *Labels) Count() int { return len(l.Cost) }

// Entries returns the rows of a label and its weights in them.
func (l *Labels) Entries(label int32) (rows []int32, weights []float64) {
	from, to := l.Start[label], l.Start[label+1]
	return l.Row[from:to], l.Weight[from:to]
}
