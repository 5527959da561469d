package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime/debug"
	"sync/atomic"
	"time"

	"scfsolver/core/generate"
	"scfsolver/core/graph"
	"scfsolver/core/solve"
)

// operation does a job's work, and returns what its reply is made of.
type operation func(ctx context.Context, j *job) (any, error)

// job is one operation in progress. Its outputs and reply may be read once done is closed.
type job struct {
	request []byte
	inputs  inputs
	cancel  context.CancelFunc
	latest  atomic.Pointer[solve.Event]

	done    chan struct{}
	outputs outputs
	reply   []byte
}

// message is the answer to a poll. It has a result or an error once the job has ended.
type message struct {
	Event  *event   `json:"event,omitempty"`
	Result any      `json:"result,omitempty"`
	Arrays outputs  `json:"arrays,omitempty"`
	Error  *failure `json:"error,omitempty"`
}

type failure struct {
	// Kind is input, memory or internal.
	Kind    string `json:"kind"`
	Message string `json:"message"`
}

func startJob(name string, request []byte, borrowed inputs) *job {
	ctx, cancel := context.WithCancel(context.Background())
	j := &job{request: request, inputs: borrowed, cancel: cancel, done: make(chan struct{}), outputs: outputs{}}
	go func() {
		defer close(j.done)
		defer func() {
			if cause := recover(); cause != nil {
				j.reply = failed(fmt.Errorf("internal error: %v\n%s", cause, debug.Stack()))
			}
		}()
		result, err := operations[name](ctx, j)
		if err == nil {
			j.reply, err = json.Marshal(message{Result: result, Arrays: j.outputs})
		}
		if err != nil {
			j.reply = failed(err)
		}
	}()
	return j
}

func failed(err error) []byte {
	kind := "internal"
	var input *graph.InputError
	if errors.As(err, &input) {
		kind = "input"
	} else if errors.Is(err, generate.ErrMemory) {
		kind = "memory"
	}
	reply, _ := json.Marshal(message{Error: &failure{kind, err.Error()}}) // strings always marshal
	return reply
}

func (j *job) decode(into any) error {
	if err := json.Unmarshal(j.request, into); err != nil {
		return graph.Invalid("the request is malformed: %v", err)
	}
	return nil
}

func (j *job) poll(wait time.Duration) []byte {
	select {
	case <-j.done:
		return j.reply
	case <-time.After(wait):
	}
	var m message
	if latest := j.latest.Load(); latest != nil {
		m.Event = newEvent(*latest)
	}
	reply, _ := json.Marshal(m) // events always marshal
	return reply
}
