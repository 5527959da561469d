package crew

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"scfsolver/core/solve"
)

// shuttles has lines out of one depot, each with trains that go out and back all day.
func shuttles(lines, trips int) *Problem {
	p := &Problem{
		Groups: []Group{{Name: "G", Depot: "D", ShiftCost: 1000, MinuteCost: 1}},
		Rules:  Rules{10, 10, 400, 200, 30, 8, 60, []string{"D"}, RideQualified},
	}
	for line := range int32(lines) {
		now, end := 300+11*line, fmt.Sprint("E", line)
		for range trips {
			for _, leg := range [][2]string{{"D", end}, {end, "D"}} {
				p.Tasks = append(p.Tasks, Task{fmt.Sprint("T", len(p.Tasks)), end, leg[0], leg[1], now, now + 25 + 3*line, nil})
				now += 30 + 3*line
			}
		}
	}
	return p
}

func TestThreadsDoNotChangeThePlan(t *testing.T) {
	p, options := shuttles(10, 11), Options{Options: solve.DefaultOptions()}
	options.Gap, options.Threads = 0.06, 1
	one, err := Solve(t.Context(), p, options)
	if err != nil || !one.Solved() || one.Stats.LP != solve.FirstOrder {
		t.Fatalf("result %+v, error %v", one, err)
	}
	options.Threads = 3
	three, err := Solve(t.Context(), p, options)
	if err != nil || !reflect.DeepEqual(one.Shifts, three.Shifts) || one.Bound != three.Bound {
		t.Errorf("one thread gives %g and three give %g, error %v", one.Objective, three.Objective, err)
	}
}

func TestCheckNamesEachBrokenRule(t *testing.T) {
	p := shuttles(2, 8)
	for want, tasks := range map[string]string{
		"its depot is D": "T0", "arrives at E0": "T0 T17", "min_transfer": "T0 T1 T16 T17", "max_wait": "T0 T1 T6 T7",
		"max_stretch": "T0 T1 T2 T3 T4 T5 T6 T7", "max_spread": "T0 T1 T2 T3 T6 T7 T8 T9 T10 T11 T14 T15", "unknown task": "T99",
		"T2 has 0 drivers": "T0 T1",
	} {
		report, err := Check(t.Context(), p, []Shift{{ID: "S", Group: "G", Tasks: strings.Fields(tasks)}}, nil, false, 1)
		if err != nil || !strings.Contains(strings.Join(report.Violations, "\n"), want) {
			t.Errorf("%s: violations %q, error %v", tasks, report.Violations[:2], err)
		}
	}
}
