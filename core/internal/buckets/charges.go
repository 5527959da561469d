package buckets

import "math/bits"

// MostCharges is the number of subset rows that can have a dual at one time.
const MostCharges = 64 * len(Mask{})

// Mask has a bit for each of them.
type Mask [4]uint64

// Add sets a bit.
func (m *Mask) Add(bit int) { m[bit>>6] |= 1 << (bit & 63) }

func (m *Mask) and(other *Mask) Mask {
	return Mask{m[0] & other[0], m[1] & other[1], m[2] & other[2], m[3] & other[3]}
}

// Charges are the duals of subset rows. A path pays a row's amount for every second visit to its places.
// It forgets an odd visit on an edge that the row does not remember.
type Charges struct {
	// Amounts is by bit. Pricing is quickest if the largest come first.
	Amounts []float64
	// Visited has the rows that a place belongs to. An edge between two places is remembered by the rows that are
	// Around both, or OnLink for its link. One from elsewhere is remembered by those Around its place, and one to elsewhere by all.
	Visited, Around, OnLink []Mask

	// rewarding has the amounts below zero, and reward is their sum.
	rewarding Mask
	reward    float64
}

// NewCharges has no rows yet.
func NewCharges(places, links int) *Charges {
	return &Charges{Visited: make([]Mask, places), Around: make([]Mask, places), OnLink: make([]Mask, links)}
}

// Add appends a row, and returns its bit.
func (c *Charges) Add(amount float64) int {
	bit := len(c.Amounts)
	if c.Amounts = append(c.Amounts, amount); amount < 0 {
		c.rewarding.Add(bit)
		c.reward += amount
	}
	return bit
}

var everyRow = Mask{^uint64(0), ^uint64(0), ^uint64(0), ^uint64(0)}

func (c *Charges) remembered(from, to, link int32) Mask {
	if to == Nowhere {
		return everyRow
	} else if from == Nowhere {
		return c.Around[to]
	}
	m, along := c.Around[from].and(&c.Around[to]), &c.OnLink[link]
	return Mask{m[0] | along[0], m[1] | along[1], m[2] | along[2], m[3] | along[3]}
}

// common sums the amounts of the rows in two masks.
func (c *Charges) common(a, b *Mask) (sum float64) {
	for word := range a {
		for both := a[word] & b[word]; both != 0; both &= both - 1 {
			sum += c.Amounts[word<<6+bits.TrailingZeros64(both)]
		}
	}
	return sum
}

// visit changes which rows have had an odd number of visits, and returns what that costs.
func (c *Charges) visit(odd *Mask, place int32) float64 {
	if place == Nowhere || len(c.Amounts) == 0 {
		return 0
	}
	own := &c.Visited[place]
	cost := c.common(odd, own)
	*odd = Mask{odd[0] ^ own[0], odd[1] ^ own[1], odd[2] ^ own[2], odd[3] ^ own[3]}
	return cost
}

// covers tells whether a lead in cost makes up for all that one label may yet pay and another not.
func (c *Charges) covers(lead float64, a, b *Mask) bool {
	for word := range a {
		for worse := (a[word] ^ b[word]) & (a[word] ^ c.rewarding[word]); worse != 0; worse &= worse - 1 {
			amount := c.Amounts[word<<6+bits.TrailingZeros64(worse)]
			if lead -= max(amount, -amount); lead < 0 {
				return false
			}
		}
	}
	return true
}

// Prices are what a path pays.
type Prices struct {
	// Edge is each edge's reduced cost, with the least cost of its move.
	Edge []float64
	// CostWeight multiplies what the rules charge beyond that.
	CostWeight float64
	*Charges
}

// Along returns what a path pays for its edges and to the subset rows.
func (p *Prices) Along(g *Graph, edges []int32) (cost float64) {
	var odd Mask
	from := int32(Nowhere)
	for _, edge := range edges {
		if cost += p.Edge[edge]; len(p.Amounts) > 0 {
			to := g.Place[g.Head[edge]]
			remembered := p.remembered(from, to, g.Link[edge])
			odd = odd.and(&remembered)
			cost, from = cost+p.visit(&odd, to), to
		}
	}
	return cost
}
