package highs

import (
	"slices"
	"sync"
)

// stragglers are the threads of runs that did not stop when told to: some of HiGHS's loops watch
// neither the interrupt flag nor the clock. To kill one would leak its memory. So they sleep while
// no session is open, and go on to their end, which frees it, during a later solve.
var stragglers struct {
	sync.Mutex
	threads      []int
	openSessions int
}

func noteOpened() {
	stragglers.Lock()
	defer stragglers.Unlock()
	if stragglers.openSessions++; stragglers.threads != nil {
		release()
	}
}

func noteClosed() {
	stragglers.Lock()
	defer stragglers.Unlock()
	if stragglers.openSessions--; stragglers.openSessions == 0 && len(stragglers.threads) > 0 {
		hold(stragglers.threads)
	}
}

func noteAbandoned(thread int) {
	stragglers.Lock()
	defer stragglers.Unlock()
	stragglers.threads = append(stragglers.threads, thread)
}

func noteEnded(thread int) {
	stragglers.Lock()
	defer stragglers.Unlock()
	stragglers.threads = slices.DeleteFunc(stragglers.threads, func(other int) bool { return other == thread })
}
