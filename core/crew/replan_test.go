package crew

import "testing"

// Its roles are only settled once the surplus drivers ride, and a checkpoint has those roles.
func TestAShiftThatComesToBeAnotherOldOneHasItsName(t *testing.T) {
	p := &Problem{
		Groups: []Group{{Name: "G", Depot: "A"}}, Drivers: map[string]int32{"a": 2},
		Rules: Rules{MaxSpread: 500, MaxStretch: 500, MinBreak: 30, MaxWait: 100, Rides: RideAny},
	}
	names := []string{"a", "b", "c"}
	for k, name := range names {
		p.Tasks = append(p.Tasks, Task{Name: name, From: "A", To: "A", Departure: int32(20 * k), Arrival: int32(20*k + 10)})
	}
	m := newModelFrom(p, outset{ReplanCost: 1, Previous: []Shift{
		{ID: "first", Group: "G", Tasks: names, Rides: names[1:]}, {ID: "second", Group: "G", Tasks: names, Rides: names[2:]},
	}})
	shifts := m.named([]duty{{tasks: []int{0, 1, 2}, drives: []bool{true, true, true}}, {tasks: []int{0, 2}, drives: []bool{true, true}}}, false)
	if shifts[0].ID != "second" || m.changed(shifts) != 1 {
		t.Errorf("the shift that rides %v is called %s, and %d are changed", shifts[0].Rides, shifts[0].ID, m.changed(shifts))
	}
}
