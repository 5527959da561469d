package labelling

import "math"

// Ladder chooses the effort of passes by what they have been yielding. It is a plain value, and its
// zero stands on the lowest rung.
//
// Every few rounds it tries a neighbouring rung at the same prices as its own, and moves there if that
// pays. So passes stay coarse while those find much, and get finer as they dry up.
type Ladder struct {
	rung
	rounds int
	// trials counts them, and the next comes after `pause` rounds more than the least.
	trials, nextTrial, pause int
	// promise is what the last trial found, and urgent the number of trials that may not wait.
	promise float64
	urgent  int
	// visits has, by the level of promise, the rung that it stood on when it last found that much.
	// chosenAt is the level at which it took the present one.
	visits   [levels]rung
	chosenAt int
	// proofShift is how many splits finer than the rung a proving pass is.
	proofShift int
}

// Features are what passes can make use of: more than one window, and layers.
type Features struct{ HasClock, HasCounts bool }

// rung indexes splits, has the logarithm of the width, and 1 for layers.
type rung struct{ split, width, layers int }

var splits = []int{0, 6, 12, 24, 48, 96, 192}

const (
	widestRung = 6
	// mostPause is the most rounds between trials, which is reached while they change nothing.
	mostPause = 5
	// A rung must be better by this factor, which is more than chance as a rule.
	clearly = 1.15
	// A rung may be exhausted once it finds only this share of what it did at the last trial.
	dried = 0.2
	// goldenRatio spreads the shifts of successive rounds evenly.
	goldenRatio = 0.6180339887498949
)

// Yield is what a pass found: how far its paths priced below zero in all, and the work of a round with it.
type Yield struct {
	Promise float64
	Work    int64
}

// merit favours promise over work, since finer passes also bring the end of a solve nearer.
func (y Yield) merit() float64 { return y.Promise * math.Sqrt(y.Promise) / float64(y.Work+1) }

// A level of promise spans a factor of 4. The promise must rise by `flood` levels for the ladder to fall back.
const levels, flood = 32, 2

func (y Yield) level() int { return min(max(math.Ilogb(y.Promise)/2+levels/4, 0), levels-1) }

// FallBack is for a dive, whose steps leave much more to find at once. It then returns to the rung that served
// when there was last as much, and tells whether that is another.
func (l *Ladder) FallBack(usual Yield) bool {
	level := usual.level()
	if level < l.chosenAt+flood {
		return false
	}
	before := l.rung
	l.rung, l.chosenAt, l.promise, l.urgent = l.visits[level], level, usual.Promise, 0
	return l.rung != before
}

func (l *Ladder) effort(r rung) Effort {
	_, shift := math.Modf(float64(l.rounds) * goldenRatio)
	return Effort{Split: splits[r.split], Shift: shift, Width: 1 << r.width, Layered: r.layers > 0}
}

// Next begins a round, and returns its effort.
func (l *Ladder) Next() Effort {
	l.rounds++
	return l.effort(l.rung)
}

// Trial takes the round's yield, and returns the effort of a trial if one is due. Once the yield has
// dropped, finer passes are tried without a pause: it may be the rung that is exhausted.
func (l *Ladder) Trial(usual Yield, has Features) (Effort, bool) {
	l.visits[usual.level()], l.chosenAt = l.rung, min(l.chosenAt, usual.level())
	if usual.Promise < dried*l.promise && l.urgent == 0 {
		l.urgent, l.promise = 2, usual.Promise
		if has.HasCounts && l.layers == 0 {
			l.urgent++
		}
	}
	if l.urgent == 0 && l.rounds <= l.nextTrial {
		return Effort{}, false
	}
	for range steps {
		if l.neighbour().exists(has) && (l.urgent == 0 || l.trials%len(steps) < finerSteps) {
			return l.effort(l.neighbour()), true
		}
		l.trials++
	}
	l.urgent = 0
	return Effort{}, false
}

// steps lead to the neighbours of a rung. The first finerSteps lead up.
var steps = [...]rung{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {-1, 0, 0}, {0, -1, 0}, {0, 0, -1}}

const finerSteps = 3

// Rounds returns the number of rounds so far.
func (l *Ladder) Rounds() int { return l.rounds }

func (l *Ladder) neighbour() rung {
	step := steps[l.trials%len(steps)]
	return rung{l.split + step.split, l.width + step.width, l.layers + step.layers}
}

func (r rung) exists(has Features) bool {
	return r.width >= 0 && r.width <= widestRung && r.split >= 0 && r.split < len(splits) && (has.HasClock || r.split == 0) &&
		(r.layers == 0 || r.layers == 1 && has.HasCounts)
}

// Judge ends a trial. A step that paid is tried again at once.
func (l *Ladder) Judge(usual, trial Yield) {
	if trial.merit() > clearly*usual.merit() {
		l.rung, l.pause, l.chosenAt = l.neighbour(), 0, trial.level()
	} else {
		l.trials, l.pause = l.trials+1, min(l.pause+1, mostPause)
		l.urgent = max(l.urgent-1, 0)
	}
	l.promise = max(usual.Promise, trial.Promise)
	l.nextTrial = l.rounds + l.pause
}

// Proof returns the effort of a proving pass with a budget.
func (l *Ladder) Proof(workPerEdge float64) Effort {
	return Effort{Split: splits[l.proofSplit()], Layered: l.layers > 0, WorkPerEdge: workPerEdge}
}

func (l *Ladder) proofSplit() int { return min(max(l.split+l.proofShift, 0), len(splits)-1) }

// Narrower windows make tables dearer and labels fewer. They narrow while labels take more than
// labelsAbove times the tables' work, and widen below labelsBelow.
const labelsAbove, labelsBelow = 4, 0.3

// Proved takes what a proving pass spent.
func (l *Ladder) Proved(tableWork, labelWork int64, hasClock bool) {
	if ratio := float64(labelWork) / float64(tableWork+1); ratio > labelsAbove && hasClock {
		l.proofShift = max(l.proofSplit()+1, 2) - l.split
	} else if ratio < labelsBelow {
		l.proofShift = l.proofSplit() - 1 - l.split
	}
}
