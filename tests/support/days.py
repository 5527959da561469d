"""A shift as sets of minutes, judged by the manual's wording of each rule."""

import math


def _minute(time):
    return time if isinstance(time, int) else 60 * int(time[:-3]) + int(time[-2:])


def _between(minutes, window):
    opens, closes = map(_minute, window)
    return {minute for minute in minutes if (minute - opens) % 1440 <= (closes - opens - 1) % 1440}


class Day:
    def __init__(self, start, end):
        self.start, self.end, self.rests, self.pieces = start, end, [], 0
        self.minutes = {"spread": set(range(start, end)), "work": set(range(start, end)), "driving": set()}

    def rest(self, kind, start, end):
        self.rests.append((kind, range(start, end)))
        if not kind.get("work"):
            self.minutes["work"].difference_update(range(start, end))

    def drive(self, start, end, goes_on):
        self.minutes["driving"].update(range(start, end))
        self.pieces += not goes_on

    def measure(self, name):
        """Return None for the time before or after a rest that there is not."""
        what, _, wanted = name.partition(".")
        if not wanted:
            return len(self.minutes[name]) if name in self.minutes else getattr(self, name)
        times = [time for kind, time in self.rests if wanted in ("any", kind["name"])]
        return {
            "count": len(times),
            "minutes": sum(map(len, times)),
            "before": min((time.start - self.start for time in times), default=None),
            "after": min((self.end - time.stop for time in times), default=None),
        }[what]

    def matches(self, table):
        for name, (low, high) in table.get("when", {}).items():
            if (value := self.measure(name)) is None or not low <= value <= high:
                return False
        return True

    def keeps_limit(self, limit):
        if not self.matches(limit) or (value := self.measure(limit["of"])) is None:
            return True
        unit = self.measure(limit["per"]) if "per" in limit else 1
        too_low = "min" in limit and value + 1e-9 < limit["min"] * unit
        return not too_low and not ("max" in limit and value - 1e-9 > limit["max"] * unit)

    def keeps_clock(self, clock):
        left, taken = self.minutes[clock["of"]], []
        for _, time in self.rests:
            taken.append(len(time))
            if any(_holds_in_order(taken, lengths) for lengths in clock["reset"]):
                if sum(minute < time.start for minute in left) > clock["max"]:
                    return False
                left, taken = {minute for minute in left if minute >= time.stop}, []
        return len(left) <= clock["max"]

    def keeps(self, rules):
        spread, work, rested = map(self.measure, ("spread", "work", "minutes.any"))
        at_night = "night" in rules and _between(self.minutes["spread"], rules["night"])
        ends = [self.start, *(end for _, time in self.rests for end in (time.start, time.stop)), self.end]
        return (
            rules.get("min_spread", 0) <= spread <= rules["max_spread"]
            and not (at_night and spread > rules["max_night_spread"])
            and all(ends[k + 1] - ends[k] <= rules["max_stretch"] for k in range(0, len(ends), 2))
            and work <= rules.get("max_work", math.inf)
            and self.measure("driving") <= rules.get("max_driving", math.inf)
            and all(work <= own["work_over"] or rested >= own["total"] for own in rules.get("break_totals", ()))
            and all(map(self.keeps_limit, rules.get("limit", ())))
            and all(map(self.keeps_clock, rules.get("clock", ())))
        )

    def paid(self, rules):
        unpaid = min(self.measure("minutes.break"), rules.get("max_unpaid", 0))
        unpaid += sum(len(time) for kind, time in self.rests if kind["name"] != "break" and not kind.get("paid"))
        paid = max(self.measure("spread") - unpaid, rules.get("min_paid", 0))
        for pay in filter(self.matches, rules.get("pay", ())):
            own = (
                len(_between(self.minutes[pay["of"]], pay["between"])) if "between" in pay else self.measure(pay["of"])
            )
            paid += pay["rate"] * max((own or 0) - pay.get("over", 0), 0)
        return paid


def _holds_in_order(taken, lengths):
    remaining = iter(taken)
    return all(any(own >= length for own in remaining) for length in lengths)
