package main

import (
	"context"
	"runtime/debug"
	"strconv"
	"sync"

	"scfsolver/core/cluster"
	"scfsolver/core/crew"
)

// carrier is a cluster.Transport that Python serves.
type carrier struct{ *job }

type delivery struct {
	Done    bool `json:"done"`
	Workers int  `json:"workers"`
}

// carry starts an errand and polls for its end. No call blocks for long, so deadlines hold.
func (c carrier) carry(ctx context.Context, errand string, parcels [][]byte) (d delivery, replies [][]byte, err error) {
	arrays := outputs{}
	for i, parcel := range parcels {
		put(arrays, strconv.Itoa(i), parcel)
	}
	returned, err := c.ask(ctx, call{name: "cluster_start", body: errand, arrays: arrays}, &d)
	for err == nil && !d.Done {
		returned, err = c.ask(ctx, call{name: "cluster_poll"}, &d)
	}
	for i := range parcels {
		replies = append(replies, returned[strconv.Itoa(i)])
	}
	return d, replies, err
}

func (c carrier) Workers(ctx context.Context) (int, error) {
	d, _, err := c.carry(ctx, "workers", nil)
	return d.Workers, err
}

func (c carrier) Hold(ctx context.Context, recipes [][]byte) error {
	_, _, err := c.carry(ctx, "hold", recipes)
	return err
}

func (c carrier) Ask(ctx context.Context, messages [][]byte) ([][]byte, error) {
	_, replies, err := c.carry(ctx, "ask", messages)
	return replies, err
}

// shares has those that this process holds as a worker, by Python's name for them.
var shares sync.Map

type shareRequest struct {
	Name    string `json:"name"`
	Threads int    `json:"threads"`
	Memory  int64  `json:"memory"`
}

func askShare(ctx context.Context, j *job, request *shareRequest) (any, error) {
	share, _ := shares.LoadOrStore(request.Name, &cluster.Share{})
	host := cluster.Host{Threads: request.Threads, Memory: request.Memory, Read: crew.ReadDescription}
	answer, err := share.(*cluster.Share).Answer(ctx, host, j.inputs["recipe"], j.inputs["message"])
	put(j.outputs, "reply", answer)
	return struct{}{}, err
}

func closeShare(_ context.Context, _ *job, request *shareRequest) (any, error) {
	if share, held := shares.LoadAndDelete(request.Name); held {
		share.(*cluster.Share).Close()
		debug.FreeOSMemory() // an idle worker would not collect its garbage for minutes
	}
	return struct{}{}, nil
}

func freeMemory(context.Context, *job) (any, error) {
	debug.FreeOSMemory()
	return struct{}{}, nil
}
