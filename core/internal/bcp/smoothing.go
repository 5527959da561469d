package bcp

import "math"

// smoother prices between the master's duals and the best so far (Wentges), with a weight that follows the
// slope of the bound there (Pessoa, Sadykov, Uchoa and Vanderbeck). It waits until a relaxation proves slow.
type smoother struct {
	// duals are the best so far, and value estimates their bound.
	duals         []float64
	value, weight float64
	// floor is the bound that it began with.
	floor  float64
	passes int
}

const (
	// patience is the number of passes without smoothing.
	patience                = 6
	firstWeight, mostWeight = 0.5, 0.95
	weightStep              = 0.1
)

func newSmoother(center *proof) *smoother {
	if center != nil {
		return &smoother{center.duals, center.bound, firstWeight, center.bound, patience / 2}
	}
	return &smoother{value: math.Inf(-1), floor: math.Inf(-1), weight: firstWeight}
}

// forget takes back an estimate that quicker passes have made too high.
func (s *smoother) forget() { s.value = s.floor }

// point returns the duals to price. Each pass that found nothing moves them towards the master's.
func (s *smoother) point(master []float64, misses int) (duals []float64, smoothed bool) {
	weight := 1 - (1-s.weight)*math.Pow(3, float64(misses))
	if s.passes < patience || weight <= 0 {
		return master, false
	}
	for k, dual := range master {
		duals = append(duals, dual+weight*(s.duals[k]-dual))
	}
	return duals, true
}

// learn takes a pass. The estimate lets each family have as many paths as the master gives it.
func (s *smoother) learn(r *relaxation, p priced, adjust bool) {
	paths := make([]float64, len(p.least))
	for _, v := range r.used() {
		paths[v.family] += v.flow
	}
	here, ahead := r.worth(p.duals), r.worth(r.duals)
	for f, cheapest := range p.cheapest {
		if count := min(max(paths[f], 1)+r.violation(), r.Families[f].Supply); cheapest != nil {
			here, ahead = here+count*p.least[f], ahead+count*r.reducedCost(cheapest)
		}
	}
	if adjust && ahead > here {
		s.weight = max(s.weight-weightStep, weightStep)
	} else if adjust {
		s.weight = min(s.weight+weightStep*(1-s.weight), mostWeight)
	}
	if s.value > r.objective {
		s.forget()
	}
	if s.passes++; here > s.value || s.duals == nil {
		s.duals, s.value = p.duals, here
	}
}
