package generate

import (
	"errors"
	"fmt"
	"slices"

	"scfsolver/core/rules"
)

func (f *Family) validate(tariffs int) error {
	for _, resource := range f.Resources {
		if resource.Limit >= beyondAnyLimit {
			return fmt.Errorf("the limit of %s must be below %d", resource.Name, beyondAnyLimit)
		}
	}
	if len(f.Steps) == 0 || slices.ContainsFunc(f.Steps, func(s *rules.Step) bool { return s == nil || s.Data < 0 || s.Data > len(Use{}) }) {
		return errors.New("a step is missing, or has more data than a use")
	}
	known := func(item int32) bool { return item >= 0 && int(item) < len(f.Items) }
	priced := func(tariff int32) bool { return tariff >= 0 && int(tariff) < tariffs }
	takes := func(step int32, use Use) bool {
		return step >= 0 && int(step) < len(f.Steps) && slices.Min(use[:]) >= 0
	}
	for i, item := range f.Items {
		if !priced(item.Tariff) || !takes(usualStep, item.Use) {
			return fmt.Errorf("item %d has an unknown tariff or a negative use", i)
		}
	}
	for i, t := range f.Transitions {
		if !known(t.From) || !known(t.To) || !takes(t.Step, t.Use) {
			return fmt.Errorf("transition %d has an unknown item or step, or a negative use", i)
		}
	}
	for _, t := range slices.Concat(f.Starts, f.Ends) {
		if !known(t.Item) || !priced(t.Tariff) || !takes(t.Step, t.Use) {
			return fmt.Errorf("a start or end at item %d has an unknown item, tariff or step, or a negative use", t.Item)
		}
	}
	for i, line := range f.Lines {
		if !line.valid(known) || !takes(line.Step, Use{}) || line.Use == nil {
			return fmt.Errorf("line %d has an unknown item or step, no use, or times out of order", i)
		}
	}
	return nil
}

func (l *Line) valid(known func(item int32) bool) bool {
	for k, stop := range l.Stops {
		if !known(stop.Item) || k > 0 && stop.Time < l.Stops[k-1].Time {
			return false
		}
	}
	for _, join := range l.Joins {
		if !known(join.Item) || join.First < 0 || int(join.End) > len(l.Stops) ||
			join.First < join.End && l.Stops[join.First].Time < join.Time {
			return false
		}
	}
	return true
}
