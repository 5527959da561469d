package relax

import "testing"

func TestEveryBoundHoldsWhileCyclesAreNegative(t *testing.T) {
	for seed := range uint64(5) {
		tr := start(t, cyclePacking(seed, 1), onPaths)
		proofs := []Proof{tr.first}
		optimum := tr.optimum(Goal{Proved: func(proof Proof) { proofs = append(proofs, proof) }})
		for _, proof := range proofs {
			if tr.confirm(proof); proof.Bound > optimum && !near(proof.Bound, optimum, 0) {
				t.Errorf("seed %d: a bound of %g, and an optimum of %g", seed, proof.Bound, optimum)
			}
		}
	}
}

func TestWithoutRowsTheFirstBoundIsTheOptimum(t *testing.T) {
	s := newSample(3)
	s.edge(0, 1, -3, 2)
	s.edge(1, 0, 1, 1)
	s.edge(1, 2, 1, inf)
	s.edge(2, 0, 1, inf)
	if first := start(t, s, onPaths).first; !near(first.Bound, -3, 0) {
		t.Errorf("the first bound is %g", first.Bound)
	}
}
