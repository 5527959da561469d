"""scf.models.vehicle_routing, against trying every split of the customers in exact arithmetic."""

import functools
import itertools
import math
import os
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import scfsolver as scf
from scfsolver.models import vehicle_routing

SEEDS = int(os.environ.get("SCFSOLVER_FUZZ", "5"))
CORNERS = [(0, 0), (0, 3), (4, 3), (4, 0)]


def random_problem(seed):
    """Numbers are tenths. Some customers have no demand, and some share a place and take no time."""
    draw = np.random.default_rng(seed)
    places = int(draw.integers(3, 8))
    site = draw.integers(0, places, places)
    roads = draw.integers(1, 40, (places, places)) * (1 - np.eye(places))
    roads = roads if draw.random() < 0.5 else np.minimum(roads, roads.T)
    distances = np.where(draw.random((places, places)) < 0.1, np.inf, roads[np.ix_(site, site)])
    problem = {"demands": np.append(0, draw.integers(0, 5, places - 1)), "distances": distances}
    problem["capacity"] = draw.choice([6, 9, np.inf])
    earliest = draw.integers(0, 60, places) - 20
    optional = [
        {"travel": draw.integers(0, 30, (places, places))},
        {"service": draw.integers(0, 2, places) * 7},
        {"earliest": np.append(-20, earliest[1:]), "latest": np.append(150, earliest[1:] + 45)},
        {"max_work": draw.integers(70, 120)},
    ]
    for arguments in optional:
        problem |= arguments if draw.random() < 0.5 else {}
    fleet = [{}, {"vehicles": int(draw.integers(1, 4))}, {"max_vehicles": 2}][seed % 3]
    return {name: values / 10 for name, values in problem.items()}, fleet


def length_of(route, problem):
    """Return the distance of a route, which is infinite if it breaks a rule."""

    def exact(name, place=(), default=0):
        value = float(np.asarray(problem[name])[place]) if name in problem else default
        return Fraction(str(value)) if math.isfinite(value) else value

    length, work, begun = 0, 0, exact("earliest", 0)
    for move in itertools.pairwise([0, *route, 0]):
        takes = exact("service", move[0]) + exact("travel" if "travel" in problem else "distances", move)
        length, work = length + exact("distances", move), work + takes
        if (begun := max(begun + takes, exact("earliest", move[1]))) > exact("latest", move[1], math.inf):
            return math.inf
    fits = sum(exact("demands", place) for place in route) <= exact("capacity")
    return length if fits and work <= exact("max_work", default=math.inf) else math.inf


def optimum_of(problem, fleet):
    @functools.cache
    def shortest(customers):
        return min(length_of(route, problem) for route in itertools.permutations(customers))

    def best(left, routes):
        if not left:
            return 0 if fleet.get("vehicles", routes) == routes <= fleet.get("max_vehicles", routes) else math.inf
        groups = ((left[0], *more) for size in range(len(left)) for more in itertools.combinations(left[1:], size))
        return min(shortest(group) + best(sorted(set(left) - set(group)), routes + 1) for group in groups)

    return float(best(list(range(1, len(problem["demands"]))), 0))


@pytest.mark.parametrize("seed", range(6 * SEEDS))
def test_the_optimum_is_that_of_brute_force(seed):
    problem, fleet = random_problem(seed)
    instance, optimum = vehicle_routing(**problem, **fleet), optimum_of(problem, fleet)
    result = scf.solve(instance, gap=0, threads=1, time_limit=60)
    if optimum == math.inf:
        assert result.status == "infeasible"
        return
    routes = result.solution["paths"]
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))
    assert sorted(itertools.chain(*routes)) == list(range(1, len(problem["demands"])))
    assert float(sum(length_of(route, problem) for route in routes)) == pytest.approx(optimum)
    assert scf.check(instance, result.to_dict())


def solved(*arguments, **options):
    return scf.solve(vehicle_routing(*arguments, **options), gap=0)


def test_coordinates_give_straight_lines_which_decimals_rounds():
    assert solved(1, 3, coordinates=CORNERS).objective == 14
    assert solved(1, 1, coordinates=[(0, 0), (1, 1)]).objective == pytest.approx(2 * math.sqrt(2))
    assert solved(1, 1, coordinates=[(0, 0), (1, 1)], decimals=1, latest=2.8).objective == pytest.approx(2.8)
    assert solved(1, 1, coordinates=[(0, 0), (1, 1)], decimals=2, latest=2.8).status == "infeasible"


def test_decimals_add_up_exactly():
    assert solved([0, 0.1, 0.2, 0], 0.3, coordinates=CORNERS).objective == 14
    assert solved(np.float32([0, 0.1, 0.2, 0]), np.float32(0.3), coordinates=CORNERS).objective == 14
    assert solved([0, 0.1, 0.200001, 0], 0.3, coordinates=CORNERS).objective == 18


def test_windows_may_be_timestamps():
    opening = 1.8e9 + 2**31
    assert solved(1, 9, coordinates=CORNERS, earliest=opening, latest=opening + 13).objective == 18


def test_customers_without_demand_at_one_place_need_a_vehicle():
    result = solved(0, 5, coordinates=[(0, 0), *[(3, 4)] * 4], latest=100)
    assert (result.objective, sorted(*result.solution["paths"])) == (10, [1, 2, 3, 4])


def test_a_depot_alone_needs_no_route():
    assert solved([0], 5, distances=[[0]]).solution == {"paths": []}


def test_frames_and_series_are_matched_by_label():
    places = pd.DataFrame(CORNERS, index=["yard", "a", "b", "c"], columns=["x", "y"])
    demands = pd.Series({"c": 5, "b": 1, "a": 1, "yard": 0})
    travel = pd.DataFrame(1, index=demands.index, columns=demands.index)
    travel.loc["a", "b"] = 99
    instance = vehicle_routing(demands, 5, coordinates=places, travel=travel, max_work=9)
    assert list(instance.set_names) == ["yard", "a", "b", "c"]
    assert scf.solve(pickle.loads(pickle.dumps(instance))).solution == {"paths": [[2, 1], [3]]}


def test_a_customer_that_cannot_be_served_is_named():
    assert "customer 2" in solved([0, 1, 7, 1], 5, coordinates=CORNERS).explanation
    assert "customer 3" in solved(1, 5, coordinates=CORNERS, latest=[99, 99, 99, 3]).explanation


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"coordinates": None}, "give distances, or coordinates"),
        ({"coordinates": [1, 2, 3, 4]}, r"a row \(x, y\) for each place"),
        ({"coordinates": np.zeros((2002, 2))}, "2,001 customers, and the limit"),
        ({"coordinates": [(0, 0), (1, 1)], "latest": 9}, r"travel\[0, 1\] is 1.414\d*, .* decimals="),
        ({"distances": np.ones((3, 3))}, "a row .* for each place"),
        ({"distances": np.ones((4, 3))}, "square"),
        ({"distances": -np.ones((4, 4))}, r"distances\[0, 1\] is -1"),
        ({"travel": np.ones((3, 3))}, "travel must have a row for the depot and each customer"),
        ({"demands": [1, 1, 1]}, "the first is the depot's"),
        ({"demands": [1, 1, 1, 1]}, "place 0 is the depot"),
        ({"demands": [0, 1, -1, 1]}, r"demands\[2\] is -1"),
        ({"demands": 1 / 3}, "more than 6 decimals"),
        ({"demands": 1e4 + 1e-6, "capacity": 1e5}, "the load of a route can reach"),
        ({"capacity": [5, 6]}, "capacity must be one number"),
        ({"capacity": math.nan}, "capacity must be one number"),
        ({"earliest": [0, 5, 0, 0], "latest": 4}, r"latest\[1\] is 4.0: that is before earliest"),
        ({"vehicles": 3, "max_vehicles": 2}, "the fleet has only 2"),
        ({"vehicles": 1.5}, "vehicles must be a whole number"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(scf.InputError, match=message):
        vehicle_routing(**{"demands": 1, "capacity": 5, "coordinates": CORNERS} | change)


def drawn(result, *arguments, **options):
    from matplotlib.figure import Figure

    ax = scf.plot.routes(result, *arguments, **options, ax=Figure().subplots())
    return [line.get_xydata().tolist() for line in ax.lines], [text.get_text() for text in ax.texts]


def test_a_plot_has_each_route_and_its_ways_to_the_depot():
    lines, numbers = drawn(solved(1, 3, coordinates=CORNERS, latest=[99, 3, 99, 99]))
    assert (lines, numbers) == ([[[0, 3], [4, 3], [4, 0]], [[4, 0], [0, 0], [0, 3]]], ["1", "2", "3"])
    with pytest.raises(scf.InputError, match="no coordinates"):
        drawn(solved(1, 3, distances=np.ones((2, 2))))


def test_a_plot_of_a_generator_takes_the_depot_of_each_family():
    generator = scf.Generator(2, families=2)
    for family in range(2):
        generator.add_starts([family], family=family)
    generator.add_ends()
    result = scf.solve(generator.build())
    assert sorted(drawn(result, [(1, 1), (2, 2)])[0]) == [[[1, 1]], [[2, 2]]]
    assert [[2, 2], [9, 9], [2, 2]] in drawn(result, [(1, 1), (2, 2)], depot=[(0, 0), (9, 9)])[0]
    with pytest.raises(scf.InputError, match="for each item, 2 in all"):
        drawn(result, CORNERS)
