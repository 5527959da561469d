package graph

// Neutral is the tariff with no cost and no entries.
const Neutral int32 = 0

// Tariffs gives each tariff a cost and weights in rows. Many vertices can share a tariff, which is
// priced once a round. Tariff l has the entries Start[l] <= k < Start[l+1].
type Tariffs struct {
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

// NewTariffs returns a table that holds only the neutral tariff.
func NewTariffs() Tariffs { return Tariffs{Cost: []float64{0}, Start: []int64{0, 0}} }

// Add appends a tariff and returns its number.
func (l *Tariffs) Add(cost float64, entries ...Entry) int32 {
	for _, entry := range entries {
		l.Row = append(l.Row, entry.Row)
		l.Weight = append(l.Weight, entry.Weight)
	}
	l.Cost = append(l.Cost, cost)
	l.Start = append(l.Start, int64(len(l.Row)))
	return int32(len(l.Cost) - 1)
}

// Copy appends a tariff of another table, and returns its number in this one.
func (l *Tariffs) Copy(from *Tariffs, tariff int32) int32 {
	rows, weights := from.Entries(tariff)
	l.Row, l.Weight = append(l.Row, rows...), append(l.Weight, weights...)
	return l.Add(from.Cost[tariff])
}

// Count returns the number of tariffs.
func (l *Tariffs) Count() int { return len(l.Cost) }

// Entries returns the rows of a tariff and its weights in them.
func (l *Tariffs) Entries(tariff int32) (rows []int32, weights []float64) {
	from, to := l.Start[tariff], l.Start[tariff+1]
	return l.Row[from:to], l.Weight[from:to]
}
