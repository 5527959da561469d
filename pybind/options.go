package main

import (
	"context"
	"time"

	"scfsolver/core/cluster"
	"scfsolver/core/solve"
)

// options is solve.Options as Python names them.
type options struct {
	TimeLimit  *float64 `json:"time_limit"`
	Gap        float64  `json:"gap"`
	AbsGap     float64  `json:"abs_gap"`
	Threads    int      `json:"threads"`
	Seed       uint64   `json:"seed"`
	Relax      bool     `json:"relax"`
	LP         string   `json:"lp"`
	Method     string   `json:"method"`
	MasterPath string   `json:"master_path"`
	// Checkpoint is a path, or empty.
	Checkpoint         string  `json:"checkpoint"`
	CheckpointInterval float64 `json:"checkpoint_interval"`
	// Connector, if set, names the LP solver in Python that serves the masters.
	Connector string  `json:"connector"`
	Modules   modules `json:"modules"`
	Cluster   bool    `json:"cluster"`
	Keep      int     `json:"keep"`
	// Log asks for every event, where a poll gets only the latest.
	Log bool `json:"log"`
}

// longestLimit, in seconds, fits a Duration and is as good as none.
const longestLimit = 1e9

func duration(seconds float64) time.Duration {
	return time.Duration(min(seconds, longestLimit) * float64(time.Second))
}

func (o options) forJob(j *job) solve.Options {
	converted := solve.Options{
		Gap: o.Gap, AbsGap: o.AbsGap, Threads: o.Threads, Seed: o.Seed, Relax: o.Relax, LP: o.LP, Method: o.Method,
		MasterPath: o.MasterPath, Salvage: true, Keep: o.Keep,
		Progress: func(event solve.Event) {
			if j.latest.Store(&event); o.Log { // a call fails only if the job is cancelled
				_, _ = j.ask(context.Background(), call{name: "log", body: newEvent(event)}, nil)
			}
		},
		Warn: func(warning string) { j.warning.Store(&warning) },
	}
	converted.Checkpoint, converted.CheckpointInterval = o.Checkpoint, duration(o.CheckpointInterval)
	if o.Connector != "" {
		converted.NewMaster = connectorMasters(j, o.Connector)
	}
	if o.Cluster {
		converted.Cluster = cluster.New(carrier{j})
	}
	o.Modules.install(j, &converted)
	if o.TimeLimit != nil {
		converted.TimeLimit = max(duration(*o.TimeLimit), 1)
	}
	return converted
}
