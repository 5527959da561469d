package highs

// #include "hold.h"
import "C"

import (
	"sync"
	"time"

	"golang.org/x/sys/unix"
)

// holdSignal is claimed only once a run has to be held, which most processes never see.
var holdSignal = sync.OnceValue(func() unix.Signal { return unix.Signal(C.scf_highs_hold_signal()) })

func currentThread() int { return unix.Gettid() }

// hold puts threads to sleep where they are. One that is outside HiGHS's code is asked again.
func hold(threads []int) {
	C.scf_highs_hold(1)
	for attempt := 0; attempt < 100 && int(C.scf_highs_held()) < len(threads) && holdSignal() != 0; attempt++ {
		for _, thread := range threads {
			_ = unix.Tgkill(unix.Getpid(), thread, holdSignal()) // a thread that has ended needs no holding
		}
		time.Sleep(time.Millisecond)
	}
}

func release() { C.scf_highs_hold(0) }
