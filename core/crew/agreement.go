package crew

import "cmp"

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
	breaksAt map[string]bool
}

func (p *Problem) agreements() (all []*agreement) {
	for g := range p.Groups {
		group := &p.Groups[g]
		a := &agreement{group, *cmp.Or(group.Rules, &p.Rules), *cmp.Or(group.Extras, &p.Extras), p.Stations, map[string]bool{}}
		depot := p.Stations[group.Depot]
		a.SignOn, a.SignOff = *cmp.Or(depot.SignOn, &a.SignOn), *cmp.Or(depot.SignOff, &a.SignOff)
		for _, station := range a.BreakStations {
			a.breaksAt[station] = true
		}
		all = append(all, a)
	}
	return all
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
}

func newDirectory(p *Problem) *directory {
	d := &directory{p, p.agreements(), map[string]int{}, map[string]int{}, map[[2]string]*Travel{}, map[string]bool{}}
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
		if a.Rides == RideNone || g > 0 && a.RideCost != cost {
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
