"""Bus driver scheduling under the Austrian agreement, as Kletzander and Musliu state it.

It is written with the public generator alone. docs/models.md has the rules. Two of them look ahead to the
end of the shift, which a path does not know yet:

- A rest is unpaid only up to two hours before the end. So each rest is either claimed in full, and the end
  pays back what was too much, or it is passed over, and the shift must end before it would have counted.
- A long rest in the middle of the shift raises the cap on unpaid time. A clock starts at the first that
  could, and the end looks whether it has run long enough.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from scfsolver._arrays import identities, one_each, refuse, wholes
from scfsolver._axes import aligned, numbers_on, square
from scfsolver._errors import InputError
from scfsolver._generator import Generator, connections
from scfsolver._generator.expressions import model_floor
from scfsolver._instance import Instance
from scfsolver._readings.bus_shifts import BusShifts

MAX_LEGS = 5_000  # nearly any later leg may follow a leg

_SPAN, _WORK, _DRIVING, _BLOCK = 840, 600, 540, 240
_REST, _SPLIT = 15, 180
_UNPAID_MARGIN, _CENTRE_MARGIN = 120, 180
_COUNTS_AFTER = _REST + _UNPAID_MARGIN  # from the start of a rest's unpaid part to the end of the shift
_CENTRED_AFTER = 30 + _CENTRE_MARGIN


def bus_driver_scheduling(
    tour: ArrayLike,
    start: ArrayLike,
    end: ArrayLike,
    origin: ArrayLike,
    destination: ArrayLike,
    *,
    distances: ArrayLike,
    start_work: ArrayLike = 0,
    end_work: ArrayLike = 0,
) -> Instance:
    """Split bus legs into legal shifts of least cost. The solution is {"paths": lists of legs}.

    The first five arguments are per leg. Places are numbers from 0, for which `distances` has the travel times,
    and on its diagonal the time to change tours. `start_work` and `end_work` are the minutes that a shift needs
    at the place where it starts or ends. All times are whole minutes.
    """
    data = _checked(tour, start, end, origin, destination, distances, start_work, end_work)
    length = data.end - data.start
    generator = Generator([f"leg {leg}" for leg in range(len(length))])
    limits = {"span": _SPAN, "work": _WORK + 90, "paid": _WORK, "age": _CENTRE_MARGIN, "splits": 2}
    limits |= {"had 20": 1, "had 15": 2, "rested": 45, "long rest": 1, "early rest": 1, "centred": _CENTRED_AFTER}
    limits |= {"owed": _UNPAID_MARGIN, "must last": _COUNTS_AFTER, "passed over": _COUNTS_AFTER - 1}
    r: dict[str, Any] = {name: generator.add_resource(name, limit=limit) for name, limit in limits.items()}
    r["driving"] = generator.add_resource("driving", limit=_DRIVING, use=length)
    r["block"] = generator.add_resource("block", limit=_BLOCK, use=length)

    first = data.start_work[data.origin] + length
    clocks = dict.fromkeys(("span", "work", "paid"), first)
    generator.add_starts(cost=first, use=clocks, update={"age": np.minimum(first, _CENTRE_MARGIN)})
    _add_transitions(generator, r, data)
    _add_ends(generator, r, data.end_work[data.destination])
    instance = generator.build(graph="implicit")
    instance._interpret = BusShifts(instance.item_at, data)
    return instance


def _add_transitions(generator: Generator, r: dict[str, Any], data: BusShifts.Legs) -> None:
    rides = data.distances * (1 - np.eye(len(data.distances)))
    tail, head = connections(data.start, data.end, data.origin, data.destination, max_gap=_SPAN, travel=rides)
    places, change = (data.destination[tail], data.origin[head]), data.tour[tail] != data.tour[head]
    gaps = data.start[head] - data.end[tail]
    idles, legal = gaps - rides[places], ~change | (gaps >= data.distances[places])
    rests = (idles >= _REST) & (idles < _SPLIT)
    for chosen, claimed in ((legal, False), (legal & rests, True)):
        a, b, gap, idle, rest = tail[chosen], head[chosen], gaps[chosen], idles[chosen], rests[chosen]
        passed, split = data.end[b] - data.end[a], idle >= _SPLIT
        too_early = np.maximum(_UNPAID_MARGIN - r["age"], 0)
        counts = rest & (idle - too_early >= _REST)
        off_centre = _CENTRE_MARGIN - r["age"]
        centred = _clock(r["centred"], passed, rest & (idle - off_centre >= 30), passed - off_centre)
        fresh = (gap >= 30) | ((gap >= 20) & (r["had 20"] > 0)) | ((gap >= 15) & (r["had 15"] >= 2))
        use = {"span": passed, "work": passed - split * idle, "paid": passed - split * idle, "splits": split}
        update = {
            **({} if claimed else _count_down(r, passed)),
            "age": np.minimum(r["age"] + passed, _CENTRE_MARGIN),
            "had 20": np.where(fresh, 0, np.maximum(r["had 20"], gap >= 20)),
            "had 15": np.where(fresh, 0, r["had 15"] + (gap >= 15)),
            "rested": np.minimum(r["rested"] + rest * idle, 45),
            "long rest": np.maximum(r["long rest"], rest & (idle >= 30)),
            "early rest": np.maximum(r["early rest"], rest & (r["work"] <= 360)),
            "centred": np.minimum(centred, _CENTRED_AFTER),
            "passed over": _clock(r["passed over"], passed, counts & (not claimed), passed - too_early),
        }
        if claimed:
            use["paid"] = passed - idle + too_early
            update["owed"] = model_floor(idle + _UNPAID_MARGIN - passed)
            update["must last"] = model_floor(too_early + _COUNTS_AFTER - passed)
        generator.add_transitions(
            a,
            b,
            cost=passed + (gap - idle) + 30 * change[chosen] + 180 * split,
            use=use,
            reset={"block": fresh},
            update=update,
            require=counts & (r["passed over"] <= 0) if claimed else None,
        )


def _count_down(r: dict[str, Any], passed: Any) -> dict[str, Any]:
    return {name: model_floor(r[name] + -passed) for name in ("owed", "must last")}


def _clock(clock: Any, passed: Any, starts: Any = False, since: Any = 0) -> Any:
    """Advance a clock that stands at 0 until it is first started."""
    return np.maximum((clock > 0) * (clock + passed), starts * np.maximum(since, 0))


def _add_ends(generator: Generator, r: dict[str, Any], last: Any) -> None:
    valid = (r["long rest"] > 0) & (r["early rest"] > 0)
    cap = valid * (60 + 30 * (r["centred"] >= _CENTRED_AFTER))
    working = np.maximum(r["work"] - cap, r["paid"] + r["owed"])
    rested = ((working < 360) | valid) & ((working <= 540) | (r["rested"] >= 45))
    generator.add_ends(
        cost=last + 2 * np.maximum(working, 390),
        use={"span": last, "work": last, "paid": last},
        update={
            **_count_down(r, last),
            "centred": np.minimum(_clock(r["centred"], last), _CENTRED_AFTER),
            "passed over": _clock(r["passed over"], last),
        },
        require=(working <= _WORK) & rested & (r["must last"] <= 0),
    )


def _checked(*given: Any) -> BusShifts.Legs:
    tour, start, end, origin, destination, distances, start_work, end_work = given

    def minutes(values: ArrayLike, name: str, count: int | None) -> Any:
        array = wholes(values, name, count, "it must be whole minutes")
        refuse(np.abs(array) > 1e9, array, name, "it must be whole minutes")
        refuse((array < 0) & (name not in ("start", "end")), array, name, "it must not be negative")
        return array.astype(np.int64)

    legs = {"tour": tour, "start": start, "end": end, "origin": origin, "destination": destination}
    tour, start, end, origin, destination = aligned("leg", **legs)
    matrix, by_place = square(distances, "distances", "place")
    starts, places = minutes(start, "start", None), len(matrix)
    if (count := len(starts)) > MAX_LEGS:
        raise InputError(f"there are {count:,} legs, and the limit is {MAX_LEGS:,}")
    ends = minutes(end, "end", count)
    refuse(ends <= starts, ends, "end", "a leg must end after it starts")
    at = [
        one_each(numbers_on(by_place, values, name, places), name, count, copy=False)
        for name, values in (("origin", origin), ("destination", destination))
    ]
    start_work, end_work = aligned(by_place, start_work=start_work, end_work=end_work)
    return BusShifts.Legs(
        identities(tour, "tour", count),
        starts,
        ends,
        at[0],
        at[1],
        minutes(matrix.ravel(), "distances.flat", None).reshape(matrix.shape),
        minutes(start_work, "start_work", places),
        minutes(end_work, "end_work", places),
    )
