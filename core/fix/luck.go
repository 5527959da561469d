package fix

import "math"

// luck is how often trials have lately succeeded. Those that start from the same plan can run side by side, and
// lose nothing by it unless several succeed. So this, and not the number of threads, says how many do.
type luck struct{ trials, successes float64 }

// luckMemory is the weight that the record keeps at each trial.
const luckMemory = 0.97

func (l *luck) record(success bool) {
	if l.trials, l.successes = luckMemory*l.trials+1, luckMemory*l.successes; success {
		l.successes++
	}
}

// expectedSuccesses is the most among the trials that run side by side.
const expectedSuccesses = 0.8

// width returns the number of such trials. The memory limits it.
// It is a power of two, which most numbers of threads divide.
func (l *luck) width() int {
	_, exponent := math.Frexp(max(expectedSuccesses*(l.trials+2)/(l.successes+1), 1))
	return 1 << (exponent - 1)
}
