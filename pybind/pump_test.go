package main

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"sync"
	"testing"
	"time"
)

func startTestJob(t *testing.T, work operation) *job {
	operations[t.Name()] = work
	j := startJob(t.Name(), nil, nil)
	t.Cleanup(func() {
		j.cancel()
		<-j.done
		delete(operations, t.Name())
	})
	return j
}

func TestEachGoroutineGetsItsOwnReply(t *testing.T) {
	j := startTestJob(t, func(ctx context.Context, j *job) (any, error) {
		var group sync.WaitGroup
		echoes, errs := make([]int, 8), make([]error, 8)
		for i := range echoes {
			group.Go(func() { _, errs[i] = j.ask(ctx, call{name: "echo", body: i}, &echoes[i]) })
		}
		group.Wait()
		return echoes, errors.Join(errs...)
	})
	for range 8 {
		var m message
		if err := json.Unmarshal(j.poll(time.Minute), &m); err != nil || m.Call != "echo" {
			t.Fatal(m, err)
		}
		j.resume(payload{body: m.Body})
	}
	if reply := string(j.poll(time.Minute)); reply != `{"result":[0,1,2,3,4,5,6,7]}` {
		t.Error(reply)
	}
}

func TestAQuestionThatPanicsLeavesTheCallOpen(t *testing.T) {
	j := startTestJob(t, func(ctx context.Context, j *job) (any, error) {
		questions := map[string]question{"panic": func(payload, outputs) (any, error) { panic("boom") }}
		_, err := j.ask(ctx, call{name: "step", questions: questions}, nil)
		return "resumed", err
	})
	j.poll(time.Minute)
	if answer := string(j.answer("panic", payload{})); !strings.Contains(answer, "boom") {
		t.Error(answer)
	}
	j.resume(payload{})
	if reply := string(j.poll(time.Minute)); !strings.Contains(reply, "resumed") {
		t.Error(reply)
	}
}

func TestCancellingEndsACallWhetherOrNotPythonHasIt(t *testing.T) {
	for name, taken := range map[string]bool{"waiting": false, "taken": true} {
		t.Run(name, func(t *testing.T) {
			j := startTestJob(t, func(ctx context.Context, j *job) (any, error) {
				return j.ask(context.WithoutCancel(ctx), call{name: "unanswered"}, nil)
			})
			if taken {
				j.poll(time.Minute)
			}
			j.cancel()
			if <-j.done; !strings.Contains(string(j.reply), "canceled") {
				t.Error(string(j.reply))
			}
		})
	}
}
