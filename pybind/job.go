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

// taking makes an operation of work that needs its request decoded.
func taking[R any](work func(ctx context.Context, j *job, request *R) (any, error)) operation {
	return func(ctx context.Context, j *job) (any, error) {
		var request R
		if err := json.Unmarshal(j.request, &request); err != nil {
			return nil, graph.Invalid("the request is malformed: %v", err)
		}
		return work(ctx, j, &request)
	}
}

// job is one operation in progress. Its outputs and reply may be read once done is closed.
type job struct {
	request []byte
	inputs  inputs
	cancel  context.CancelFunc
	latest  atomic.Pointer[solve.Event]
	// warning waits here for the next poll. The result has the final word on its subject.
	warning atomic.Pointer[string]

	cancelled <-chan struct{}
	calls     chan *pendingCall
	// Only Python's side uses these: the call that it serves, the arrays of its latest message,
	// and when it last got an event.
	serving *pendingCall
	offered outputs
	shown   time.Time

	done    chan struct{}
	outputs outputs
	reply   []byte
}

// message is the answer to a poll. It has a call with its body while the job waits for Python, and
// a result or an error once the job has ended.
type message struct {
	Call    string          `json:"call,omitempty"`
	Body    json.RawMessage `json:"body,omitempty"`
	Event   *event          `json:"event,omitempty"`
	Warning *string         `json:"warning,omitempty"`
	Result  any             `json:"result,omitempty"`
	Arrays  outputs         `json:"arrays,omitempty"`
	Error   *failure        `json:"error,omitempty"`
}

type failure struct {
	// Kind is input, memory or internal.
	Kind    string `json:"kind"`
	Message string `json:"message"`
}

func startJob(name string, request []byte, borrowed inputs) *job {
	limitHeap()
	ctx, cancel := context.WithCancel(context.Background())
	j := &job{
		request: request, inputs: borrowed, cancel: cancel, cancelled: ctx.Done(),
		calls: make(chan *pendingCall), done: make(chan struct{}), outputs: outputs{},
	}
	go func() {
		defer close(j.done)
		j.reply = encodeReply(j.outputs, func() (any, error) { return operations[name](ctx, j) })
	}()
	return j
}

// encodeReply returns the message for some work, which may fill arrays, fail or panic.
func encodeReply(arrays outputs, work func() (any, error)) (reply []byte) {
	defer func() {
		if cause := recover(); cause != nil {
			reply = failed(fmt.Errorf("internal error: %v\n%s", cause, debug.Stack()))
		}
	}()
	result, err := work()
	if err == nil {
		reply, err = json.Marshal(message{Result: result, Arrays: arrays})
	}
	if err != nil {
		return failed(err)
	}
	return reply
}

func newFailure(err error) *failure {
	var input *graph.InputError
	switch {
	case err == nil:
		return nil
	case errors.As(err, &input):
		return &failure{"input", err.Error()}
	case errors.Is(err, generate.ErrMemory):
		return &failure{"memory", err.Error()}
	}
	return &failure{"internal", err.Error()}
}

func failed(err error) []byte {
	reply, _ := json.Marshal(message{Error: newFailure(err)}) // strings always marshal
	return reply
}

// poll waits for a call or the job's end. Events come once a wait, however many calls there are.
func (j *job) poll(wait time.Duration) []byte {
	var m message
	select {
	case <-j.done:
		j.offered = j.outputs
		return j.reply
	case pending := <-j.calls:
		m = j.serve(pending)
	case <-time.After(wait):
	}
	if latest := j.latest.Load(); latest != nil && time.Since(j.shown) >= wait {
		m.Event, j.shown = newEvent(*latest), time.Now()
	}
	m.Warning = j.warning.Swap(nil)
	reply, _ := json.Marshal(m) // events and encoded bodies always marshal
	return reply
}
