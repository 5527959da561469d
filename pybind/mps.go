package main

import (
	"context"
	"errors"
	"io/fs"

	"scfsolver/core/format"
	"scfsolver/core/graph"
)

func writeMPS(ctx context.Context, j *job, request *instanceHeader) (any, error) {
	in := request.instance(j.inputs)
	if err := in.Validate(); err != nil {
		return nil, err
	}
	err := format.WriteCompact(ctx, in, string(j.inputs["path"]))
	if refusal, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, graph.Invalid("the MPS file cannot be written: %v", refusal.Err)
	}
	return struct{}{}, err
}
