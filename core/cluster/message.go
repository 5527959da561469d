package cluster

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"

	"scfsolver/core/column"
	"scfsolver/core/generate"
	"scfsolver/core/graph"
	"scfsolver/core/price"
)

// Recipes, messages and replies pass only between processes of one version, and are never stored.

// recipe is all that a share is made from: a model that generates it, or else its subgraphs.
type recipe struct {
	Index, Count int
	Model        []byte
	Shipped      *shipment
}

// message asks a share one thing.
type message struct {
	// FirstEdges numbers the share's edges, once all shares are built.
	FirstEdges []int64

	Tally, Sample bool
	Order         *price.Order
	Links         []int64
	Routes        []column.Route
	// Errands need nothing of the share. They and their outcomes are encoded apart, or every message would describe their types.
	Errands []byte
}

type reply struct {
	Tally    generate.Tally
	Report   price.Report
	Links    []graph.Link
	Walks    [][]int64
	Outcomes []byte

	// Seconds is the time that answering took.
	Seconds float64
	// Invalid or Exhausted is the text of a refusal.
	Invalid, Exhausted string
}

// refuse puts an error into the reply if it is no fault of the worker's, and else returns it.
func (r *reply) refuse(err error) error {
	var invalid *graph.InputError
	switch {
	case errors.As(err, &invalid):
		r.Invalid = err.Error()
	case errors.Is(err, generate.ErrMemory):
		r.Exhausted = err.Error()
	default:
		return err
	}
	return nil
}

func (r *reply) refusal() error {
	switch {
	case r.Invalid != "":
		return graph.Invalid("%s", r.Invalid)
	case r.Exhausted != "":
		return exhausted(r.Exhausted)
	}
	return nil
}

type exhausted string

func (e exhausted) Error() string { return "on a worker of the cluster, " + string(e) }

func (exhausted) Unwrap() error { return generate.ErrMemory }

func encode(value any) ([]byte, error) {
	var buffer bytes.Buffer
	err := gob.NewEncoder(&buffer).Encode(value)
	return buffer.Bytes(), err
}

func decode(data []byte, into any) error {
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(into); err != nil {
		return fmt.Errorf("a message of the cluster is malformed, as from another build of scfsolver: %w", err)
	}
	return nil
}
