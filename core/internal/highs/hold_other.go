//go:build !linux

package highs

func currentThread() int { return 0 }

func hold([]int) {}

func release() {}
