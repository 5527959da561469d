package main

import (
	"context"
	"encoding/json"
	"fmt"
)

// call is a request that a job puts to Python. Its name selects one of the handlers given to
// _native.run, which gets the body as JSON, and the arrays.
type call struct {
	name   string
	body   any
	arrays outputs
	// questions are what the handler may ask in return. They run while the caller waits, so they
	// may use its state.
	questions map[string]question
}

// question answers a handler. It must not call Python, which is waiting for it.
type question func(asked payload, arrays outputs) (any, error)

// payload is JSON with arrays beside it.
type payload struct {
	body   []byte
	arrays inputs
}

func (p payload) decode(into any) error {
	if err := json.Unmarshal(p.body, into); err != nil {
		return fmt.Errorf("internal error: Python's message is malformed: %w", err)
	}
	return nil
}

// pendingCall is a call on its way to Python, with its body encoded.
type pendingCall struct {
	call
	encoded json.RawMessage
	replied chan payload
}

// ask puts a call to Python and waits. It decodes the reply's JSON into reply, unless that is nil,
// and returns the reply's arrays, which are Go's to keep. Any goroutine may ask; Python serves one
// at a time. A handler that raises cancels the job, so the error is then context.Canceled.
func (j *job) ask(ctx context.Context, c call, reply any) (inputs, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	encoded, err := json.Marshal(c.body)
	if err != nil {
		return nil, err
	}
	pending := &pendingCall{c, encoded, make(chan payload, 1)}
	select {
	case j.calls <- pending:
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-j.cancelled:
		return nil, j.cancellation()
	}
	// Python may now be reading the caller's arrays and state, so not even a deadline ends this
	// wait. Python cancels a job only between handlers.
	select {
	case answer := <-pending.replied:
		if reply != nil {
			err = answer.decode(reply)
		}
		return answer.arrays, err
	case <-j.cancelled:
		return nil, j.cancellation()
	}
}

// cancellation waits until the contexts derived from a cancelled job's have ended too. Before
// that, a solve would take the error for a fault and lose its result.
func (j *job) cancellation() error {
	j.cancel()
	return context.Canceled
}

// serve hands a call to Python.
func (j *job) serve(pending *pendingCall) message {
	j.serving, j.offered = pending, pending.arrays
	return message{Call: pending.name, Body: pending.encoded, Arrays: pending.arrays}
}

// answer runs a question of the call that is being served.
func (j *job) answer(name string, asked payload) []byte {
	j.offered = outputs{}
	return encodeReply(j.offered, func() (any, error) { return j.serving.questions[name](asked, j.offered) })
}

// resume ends the call that is being served.
func (j *job) resume(reply payload) {
	pending := j.serving
	j.serving, j.offered = nil, nil
	pending.replied <- reply
}

// showing is a question whose answer is only arrays.
func showing(fill func(out outputs)) question {
	return func(_ payload, out outputs) (any, error) {
		fill(out)
		return struct{}{}, nil
	}
}
