package main

import (
	"context"
	"strings"
	"testing"
	"time"
)

func TestFaultsBecomeReplies(t *testing.T) {
	operations["panic"] = func(context.Context, *job) (any, error) { panic("boom") }
	defer delete(operations, "panic")
	for _, c := range []struct {
		operation, request string
		arrays             inputs
		want               string
	}{
		{"panic", "{}", nil, `"kind":"internal","message":"internal error: boom`},
		{"solve", "{", nil, `"kind":"input"`},
		{"check", "{}", inputs{"tail": make([]byte, 16)}, "differ in length"},
	} {
		if reply := string(startJob(c.operation, []byte(c.request), c.arrays).poll(time.Minute)); !strings.Contains(reply, c.want) {
			t.Errorf("%s: reply %s", c.operation, reply)
		}
	}
}
