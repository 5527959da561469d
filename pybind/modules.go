package main

import (
	"context"

	"scfsolver/core/column"
	"scfsolver/core/pool"
	"scfsolver/core/price"
	"scfsolver/core/solve"
)

// modules says which parts of a solve Python has handlers for.
type modules struct {
	// Fixing has the names of strategies, and null for each function.
	Fixing   []*string `json:"fixing"`
	Pricer   bool      `json:"pricer"`
	Pool     bool      `json:"pool"`
	Callback bool      `json:"callback"`
	Cuts     bool      `json:"cuts"`
	Lazy     bool      `json:"lazy"`
}

func (m modules) install(j *job, options *solve.Options) {
	options.Initial, options.Warm = readRoutes(j.inputs), readWarm(j.inputs)
	for place, name := range m.Fixing {
		if name == nil {
			options.Fixing = append(options.Fixing, solve.Fixer{Rule: j.rule(place)})
		} else {
			options.Fixing = append(options.Fixing, solve.Fixer{Name: *name})
		}
	}
	if m.Pricer {
		options.Pricer = j.price
	}
	if m.Pool {
		options.NewPolicy = func(translator *column.Translator) pool.Policy { return &policy{job: j, translator: translator} }
	}
	if m.Callback {
		options.Watch = j.watch
	}
	if m.Cuts {
		options.Cuts = j.separator("cuts")
	}
	if m.Lazy {
		options.Lazy = j.separator("lazy")
	}
}

// watch goes on after the solve's own end, so that the last event arrives too. A call can fail
// only because the job is cancelled, which the solve sees for itself.
func (j *job) watch(e solve.Event) bool {
	var reply struct {
		Stop bool `json:"stop"`
	}
	body := struct {
		*event
		Solved bool `json:"solved"`
	}{newEvent(e), e.Solution != nil}
	questions := map[string]question{"solution": showing(func(out outputs) { putSolution(out, e.Solution()) })}
	_, err := j.ask(context.Background(), call{name: "event", body: body, questions: questions}, &reply)
	return err == nil && reply.Stop
}

func (j *job) price(ctx context.Context, q *price.Question) ([]column.Route, bool, error) {
	var reply struct {
		Exact bool `json:"exact"`
	}
	arrays, err := j.ask(ctx, call{
		name: "price", body: map[string]number{"cost_weight": number(q.CostWeight), "threshold": number(q.Threshold)},
		questions: map[string]question{
			"duals":  showing(func(out outputs) { put(out, "values", q.Duals()) }),
			"closed": showing(func(out outputs) { put(out, "values", q.Closed()) }),
			"prices": showing(func(out outputs) {
				edges, ends := q.Prices()
				if put(out, "ends", ends); edges != nil {
					put(out, "edges", edges)
				}
			}),
		},
	}, &reply)
	return readRoutes(arrays), reply.Exact, err
}

// policy asks Python once a round which of the idle columns stay.
type policy struct {
	job        *job
	translator *column.Translator
	leaves     map[*column.Variable]bool
}

// Review implements pool.Reviewer. If the job is cancelled, all stay.
func (p *policy) Review(lp *column.LP, idle []*column.Variable) {
	paths, reduced, rounds := make([]column.Path, len(idle)), make([]float64, len(idle)), make([]int64, len(idle))
	for i, v := range idle {
		paths[i], reduced[i], rounds[i] = column.Path{Column: v.Column}, lp.ReducedCost(v), int64(v.Idle)
	}
	arrays := outputs{}
	put(arrays, "reduced_cost", reduced)
	put(arrays, "rounds", rounds)
	reply, _ := p.job.ask(context.Background(), call{
		name: "pool", body: map[string]int{"columns": len(lp.Variables), "rows": len(lp.Rows)}, arrays: arrays,
		questions: map[string]question{"paths": showing(func(out outputs) {
			routes := p.translator.Routes(paths)
			for i := range routes {
				routes[i].ReducedCost = p.translator.Sense() * reduced[i]
			}
			putRoutes(out, routes)
		})},
	}, nil)
	p.leaves = map[*column.Variable]bool{}
	for i, keep := range input[uint8](reply, "keep") {
		p.leaves[idle[i]] = keep == 0
	}
}

// Keep implements pool.Policy.
func (p *policy) Keep(_ *column.LP, v *column.Variable) bool { return !p.leaves[v] }
