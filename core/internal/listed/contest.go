package listed

// contest lets pairs and columns compete for each branch, by how far their sides raise the bound. Which is
// better depends on the problem, and probes are dear: so the kind that mostly loses is seldom tried.
type contest struct {
	columns reliability
	// lag is, for pairs and for columns, how many more branches they have lost than won.
	lag [2]float64
}

// A kind is tried until it lags by mostLag. Every node forgives a little, in case it is better further down.
const mostLag, forgiven = 3, 0.05

// branch returns the sides that can hold a solution below the cutoff, the more promising first.
func (c *contest) branch(p *probing) [][]change {
	var sides [2][][]change
	var scores [2]float64
	for kind, propose := range [2]func(*probing) ([][]change, float64){(*probing).branchOnPair, c.columns.branch} {
		if c.lag[kind] -= forgiven; c.lag[kind] < mostLag || kind == 1 && sides[0] == nil {
			if sides[kind], scores[kind] = propose(p); len(sides[kind]) == 1 {
				return sides[kind]
			}
		}
	}
	winner := 0
	if sides[0] == nil || sides[1] != nil && scores[1] > scores[0] {
		winner = 1
	}
	if sides[1-winner] != nil {
		c.lag[winner]--
		c.lag[1-winner]++
	}
	return sides[winner]
}
