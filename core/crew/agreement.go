package crew

import (
	"cmp"
	"math"
	"slices"
)

// Extras are the rules that an agreement may add; docs/crew.md defines each. The zero value adds none.
type Extras struct {
	MaxDriving  *int32       `json:"max_driving"`
	MaxWork     *int32       `json:"max_work"`
	MinSpread   int32        `json:"min_spread"`
	BreakTotals []BreakTotal `json:"break_totals"`
	MaxUnpaid   int32        `json:"max_unpaid"`
	MinPaid     int32        `json:"min_paid"`
	// Night is from one minute of the day to another, and repeats daily.
	Night          *[2]int32 `json:"night"`
	MaxNightSpread int32     `json:"max_night_spread"`
	ChangeCost     float64   `json:"change_cost"`
	RideCost       float64   `json:"ride_cost"`
	// The tables are left out of a checkpoint's fingerprint while they are empty.
	Pauses []Pause `json:"pause,omitempty"`
	Limits []Limit `json:"limit,omitempty"`
	Clocks []Clock `json:"clock,omitempty"`
	Pay    []Pay   `json:"pay,omitempty"`
}

// BreakTotal asks a shift with more than WorkOver minutes of work for Total minutes of breaks.
type BreakTotal struct {
	WorkOver int32 `json:"work_over"`
	Total    int32 `json:"total"`
}

// Station holds the values that differ at one station, for every group.
type Station struct {
	MinTransfer *int32 `json:"min_transfer"`
	SignOn      *int32 `json:"sign_on"`
	SignOff     *int32 `json:"sign_off"`
}

// Travel is a taxi or a walk in one direction, which can be taken at any time.
type Travel struct {
	From    string  `json:"origin"`
	To      string  `json:"destination"`
	Minutes int32   `json:"minutes"`
	Cost    float64 `json:"cost"`
}

const minutesPerDay = 24 * 60

// agreement is a problem's data, looked up for one group.
type agreement struct {
	*Group
	Rules
	Extras
	stations map[string]Station
	// kinds has the pauses and last the plain break, and places the stations of each, or nil for all.
	kinds  []Pause
	places []map[string]bool
	// limits and clocks have the keys that stand for one, and then the tables. Those and Pay all have names.
	limits []limitRule
	clocks []clockRule
	// bounds is what the checker holds each shift against.
	bounds []judgedBound
}

// isKey tells that a rule is written as a key, which then is its name.
type (
	limitRule struct {
		Limit
		isKey bool
	}
	clockRule struct {
		Clock
		isKey bool
	}
)

func (p *Problem) agreements() (all []*agreement) {
	for g := range p.Groups {
		group := &p.Groups[g]
		a := &agreement{Group: group, Rules: *cmp.Or(group.Rules, &p.Rules), Extras: *cmp.Or(group.Extras, &p.Extras), stations: p.Stations}
		depot := p.Stations[group.Depot]
		a.SignOn, a.SignOff = *cmp.Or(depot.SignOn, &a.SignOn), *cmp.Or(depot.SignOff, &a.SignOff)
		a.spellOutKeys()
		a.addTables()
		a.bounds = a.judgedBounds()
		all = append(all, a)
	}
	return all
}

// spellOutKeys writes the keys that are shorthands as what they stand for.
func (a *agreement) spellOutKeys() {
	bound := func(minutes int32) *float64 { return new(float64(minutes)) }
	add := func(limit Limit) { a.limits = append(a.limits, limitRule{limit, true}) }
	add(Limit{Name: "max_spread", Of: Spread, Max: bound(a.MaxSpread)})
	if a.MaxDriving != nil {
		add(Limit{Name: "max_driving", Of: Driving, Max: bound(*a.MaxDriving)})
	}
	if a.MaxWork != nil {
		add(Limit{Name: "max_work", Of: Work, Max: bound(*a.MaxWork)})
	}
	for _, rule := range a.BreakTotals {
		add(Limit{Name: "break_totals", Of: minutesOf.of(anyRest), Min: bound(rule.Total), When: When{Work: {bound(rule.WorkOver + 1)}}})
	}
	if a.MinSpread > 0 {
		add(Limit{Name: "min_spread", Of: Spread, Min: bound(a.MinSpread)})
	}
	a.clocks = []clockRule{{Clock{Name: "max_stretch", Of: Work, Max: a.MaxStretch, Reset: [][]int32{{0}}}, true}}
	a.kinds = append(slices.Clone(a.Pauses), Pause{Name: plainBreak, Min: a.MinBreak, At: append([]string{}, a.BreakStations...)})
}

func (a *agreement) addTables() {
	for k, limit := range a.Limits {
		limit.Name = titleOf(limit.Name, "limit", k, limit.Of)
		a.limits = append(a.limits, limitRule{Limit: limit})
	}
	for k, clock := range a.Clocks {
		clock.Name = titleOf(clock.Name, "clock", k, clock.Of)
		a.clocks = append(a.clocks, clockRule{Clock: clock})
	}
	a.Pay = slices.Clone(a.Pay)
	for k, pay := range a.Pay {
		a.Pay[k].Name = titleOf(pay.Name, "pay", k, pay.Of)
	}
	a.places = make([]map[string]bool, len(a.kinds))
	for k, kind := range a.kinds {
		if kind.OwnDepot {
			kind.At = []string{a.Depot}
		}
		if kind.At != nil {
			a.places[k] = map[string]bool{}
		}
		for _, station := range kind.At {
			a.places[k][station] = true
		}
	}
}

// kindOf returns the kind of rest that a wait is, or nil.
func (a *agreement) kindOf(station string, minutes int32) *Pause {
	for k := range a.kinds {
		if kind := &a.kinds[k]; minutes >= kind.Min && minutes <= valueOr(kind.Max, minutes) && (a.places[k] == nil || a.places[k][station]) {
			return kind
		}
	}
	return nil
}

// conditions returns every range that a rule holds a measure against.
func (a *agreement) conditions(shares []Share) (all []condition) {
	for _, limit := range a.limits {
		if all = append(all, limit.When.conditions()...); limit.Per == "" {
			all = append(all, When{limit.Of: {limit.Min, limit.Max}}.conditions()...)
		}
	}
	for _, pay := range a.Pay {
		all = append(all, pay.When.conditions()...)
	}
	for _, share := range shares {
		all = append(all, share.When.conditions()...)
	}
	return all
}

// mayAlwaysRide tells whether a legal shift stays legal, and gets no dearer by its pay, if it rides a
// task that it drove. That shortens its driving, and may join, split or end a piece.
func (a *agreement) mayAlwaysRide(shares []Share) bool {
	comesToApply := func(when When) bool {
		_, byPieces := when[Pieces]
		return byPieces || valueOr(when[Driving][1], math.Inf(1)) < float64(a.MaxSpread)
	}
	return a.Rides != RideNone && !slices.ContainsFunc(a.Limits, func(l Limit) bool {
		return l.Of == Pieces || l.Per == Pieces || l.Of == Driving && l.Min != nil || l.Per == Driving && l.Max != nil || comesToApply(l.When)
	}) && !slices.ContainsFunc(a.Pay, func(p Pay) bool {
		return p.Of == Pieces || comesToApply(p.When)
	}) && !slices.ContainsFunc(shares, func(s Share) bool {
		_, byDriving := s.When[Driving]
		return byDriving || comesToApply(s.When)
	})
}

func (a *agreement) minTransferAt(station string) int32 {
	return *cmp.Or(a.stations[station].MinTransfer, &a.MinTransfer)
}

// directory finds a problem's parts by name.
type directory struct {
	*Problem
	agreements    []*agreement
	tasks, groups map[string]int
	travel        map[[2]string]*Travel
	unrideable    map[string]bool
	quotas        []quota
}

func newDirectory(p *Problem) *directory {
	d := &directory{p, p.agreements(), map[string]int{}, map[string]int{}, map[[2]string]*Travel{}, map[string]bool{}, p.quotas()}
	for t, task := range p.Tasks {
		d.tasks[task.Name] = t
	}
	for g, group := range p.Groups {
		d.groups[group.Name] = g
	}
	for k, way := range p.Travel {
		d.travel[[2]string{way.From, way.To}] = &p.Travel[k]
	}
	for _, name := range p.Unrideable {
		d.unrideable[name] = true
	}
	return d
}

func (p *Problem) driversOf(task *Task) int32 {
	if count, given := p.Drivers[task.Name]; given {
		return count
	}
	return 1
}

// surplusRides tells whether any surplus driver on a rideable task can be a passenger instead,
// and at what cost a minute.
func (d *directory) surplusRides() (cost float64, possible bool) {
	for g, a := range d.agreements {
		if !a.mayAlwaysRide(d.Shares) || g > 0 && a.RideCost != cost {
			return 0, false
		}
		cost = a.RideCost
	}
	return cost, true
}

// way returns the travel between two stations, which is free if they are one, or nil.
func (d *directory) way(from, to string) *Travel {
	if from == to {
		return &Travel{}
	}
	return d.travel[[2]string{from, to}]
}
