package main

/*
#include <stdlib.h>
#ifdef __GLIBC__
#include <malloc.h>
static void share_arenas(void) { mallopt(M_ARENA_MAX, 2); }
#else
static void share_arenas(void) {}
#endif
*/
import "C"

import (
	"runtime/debug"
	"runtime/metrics"

	"scfsolver/core/generate"
)

// heapShare is the part of the available memory that Go may take before it collects garbage more often.
const heapShare = 0.8

// limitHeap keeps garbage from filling the memory that is left, since running out ends the process.
func limitHeap() {
	if generate.AddressSpaceIsLimited() {
		C.share_arenas() // glibc would reserve 64 MB for each thread that Go starts, and Go starts one for each core
	}
	mapped := []metrics.Sample{{Name: "/memory/classes/total:bytes"}}
	metrics.Read(mapped)
	debug.SetMemoryLimit(int64(mapped[0].Value.Uint64()) + int64(heapShare*float64(generate.AvailableMemory())))
}
