package main

import (
	"maps"
	"slices"
	"strings"

	"scfsolver/core/graph"
	"scfsolver/core/rules"
	"scfsolver/core/solve"
)

// instanceHeader is the part of an instance that is not in arrays.
type instanceHeader struct {
	Maximize bool         `json:"maximize"`
	SetNames []string     `json:"set_names"`
	Rules    *rulesHeader `json:"rules"`
	MayStore bool         `json:"may_store"`
}

func (h instanceHeader) instance(in inputs) *graph.Instance {
	var once []bool
	for _, marked := range input[uint8](in, "once") {
		once = append(once, marked != 0)
	}
	return &graph.Instance{
		Balance: input[float64](in, "balance"), Tail: input[int64](in, "tail"), Head: input[int64](in, "head"),
		Cost: input[float64](in, "cost"), Lower: input[float64](in, "lower"), Capacity: input[float64](in, "capacity"),
		Domain: input[uint8](in, "domain"), Maximize: h.Maximize, Rules: h.Rules.declaration(in), Once: once, MayStore: h.MayStore,
		Sets: graph.Sets{
			Start: input[int64](in, "set_start"), Edge: input[int64](in, "set_edge"), Weight: input[float64](in, "set_weight"),
			Lower: input[float64](in, "set_lower"), Upper: input[float64](in, "set_upper"), Penalty: input[float64](in, "set_penalty"),
			Names: h.SetNames,
		},
	}
}

// former puts the arrays whose names begin with "former_", and the rules' former numbers, in place of the instance's own.
func (h instanceHeader) former(in inputs) *solve.Former {
	arrays := maps.Clone(in)
	for name, array := range in {
		if own, is := strings.CutPrefix(name, "former_"); is {
			arrays[own] = array
		}
	}
	if h.Rules != nil {
		h.Rules = &rulesHeader{h.Rules.Resources, slices.Clone(h.Rules.Terms), h.Rules.Steps}
		for i, term := range h.Rules.Terms {
			if term.Former != nil {
				h.Rules.Terms[i].Number = *term.Former
			}
		}
	}
	return &solve.Former{Instance: h.instance(arrays), Spare: input[int64](in, "former_spare")}
}

// rulesHeader is the part of a declaration that is not in arrays. Expressions are numbers of terms,
// whose operands come before them, or -1 for none.
type rulesHeader struct {
	Resources []rules.Resource `json:"resources"`
	Terms     []struct {
		Op       rules.Op `json:"op"`
		Number   float64  `json:"number"`
		Former   *float64 `json:"former"`
		Index    int      `json:"index"`
		Operands []int    `json:"operands"`
	} `json:"terms"`
	Steps []struct {
		Name    string `json:"name"`
		Update  []int  `json:"update"`
		Require int    `json:"require"`
		Cost    int    `json:"cost"`
		Data    int    `json:"data"`
	} `json:"steps"`
}

func (h *rulesHeader) declaration(in inputs) *rules.Declaration {
	if h == nil {
		return nil
	}
	exprs := []*rules.Expr{nil} // at -1
	lookUp := func(numbers []int) (found []*rules.Expr) {
		for _, number := range numbers {
			found = append(found, exprs[number+1])
		}
		return found
	}
	for _, term := range h.Terms {
		e := rules.Apply(term.Op, lookUp(term.Operands)...)
		e.Number, e.Index, exprs = term.Number, term.Index, append(exprs, e)
	}
	d := &rules.Declaration{
		Resources: h.Resources, EdgeStep: input[int64](in, "edge_step"), EdgeData: input[int64](in, "edge_data"), Data: input[float64](in, "step_data"),
	}
	for _, s := range h.Steps {
		d.Steps = append(d.Steps, &rules.Step{Name: s.Name, Update: lookUp(s.Update), Require: exprs[s.Require+1], Cost: exprs[s.Cost+1], Data: s.Data})
	}
	return d
}
