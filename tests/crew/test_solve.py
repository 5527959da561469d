import collections
import dataclasses
import functools
import itertools
import pickle

import pytest

import scfsolver as scf
import small_railway
from support.railways import RULES, brute_force, can_drive, cost, group, is_legal, random_problem, task

pytestmark = pytest.mark.filterwarnings("ignore::scfsolver.crew.UncoveredWarning")
ROUND_TRIP = [task("out", "A", 5, "B", 45, "V"), task("back", "B", 45, "A", 85, "V")]


def assert_legal(problem, plan):
    tasks, groups = {t.name: t for t in problem.tasks}, {g.name: g for g in problem.groups}
    drivers = collections.Counter(entry.task for entry in plan.uncovered)
    for shift in plan.shifts:
        crew, legs = groups[shift.group], [tasks[name] for name in shift.tasks]
        driven = [leg for leg in legs if leg.name not in shift.rides]
        assert is_legal(problem, crew, legs)
        assert all(can_drive(crew, leg) for leg in driven)
        assert not shift.rides or problem.rules["rides"] != "none"
        assert shift.cost == cost(problem, crew, legs)
        assert all(a.end == b.start for a, b in itertools.pairwise(shift.activities))
        drivers.update(leg.name for leg in driven)
    assert drivers == dict.fromkeys(tasks, 1)
    assert plan.objective == pytest.approx(sum(shift.cost for shift in plan.shifts))


@functools.cache
def solved_by_force(seed, rides):
    problem = random_problem(seed, rides)
    return problem, *brute_force(problem)


@pytest.mark.parametrize(
    "options", [{}, {"lp": "first-order"}, {"merge": False}, {"method": "compact"}, {"graph": "implicit"}], ids=str
)
@pytest.mark.parametrize("rides", ["qualified", "any", "none"])
def test_relaxation_and_optimum_equal_brute_force(rides, options):
    solved = 0
    for seed in range(25):
        problem, impossible, *optima = solved_by_force(seed, rides)
        for relax, optimum in zip([True, False], optima, strict=True):
            plan = scf.crew.solve(problem, gap=1e-9, relax=relax, time_limit=60, **options)
            assert {entry.task for entry in plan.uncovered} == impossible
            if optimum is None:
                assert (plan.status, plan.shifts, plan.complete) == ("infeasible", (), False)
                assert "no plan drives" in plan.explanation or "and the limits allow" in plan.explanation
                continue
            assert (plan.status, plan.objective, plan.bound) == (
                "optimal",
                pytest.approx(optimum),
                pytest.approx(optimum),
            )
            assert scf.check(problem, plan)
            if not relax:
                assert_legal(problem, plan)
                solved += 1
    assert solved >= 4


def test_a_shift_lists_its_activities():
    later = [task("again", "A", 115, "B", 130), task("home", "B", 140, "A", 160)]
    (shift,) = scf.crew.solve(scf.crew.Problem(ROUND_TRIP + later, [group()], RULES)).shifts
    assert [(a.kind, a.task, a.start, a.end) for a in shift.activities] == [
        ("sign_on", None, -5, 5),
        ("drive", "out", 5, 45),
        ("drive", "back", 45, 85),
        ("break", None, 85, 115),
        ("drive", "again", 115, 130),
        ("wait", None, 130, 140),
        ("drive", "home", 140, 160),
        ("sign_off", None, 160, 165),
    ]


@pytest.mark.parametrize(
    ("extra", "reason"),
    [
        ([task("X", "A", 500, "A", 520, skill="steam")], "no_qualified_group"),
        ([task("X", "C", 500, "A", 520)], "no_way_from_depot"),
        ([task("X", "A", 500, "C", 520)], "no_way_to_depot"),
        ([task("X", "A", 500, "A", 800)], "max_spread"),
        ([task("X", "A", 500, "B", 580), task("Y", "B", 610, "A", 690)], "max_stretch"),
    ],
)
def test_an_impossible_task_is_reported_and_the_rest_planned(extra, reason):
    with pytest.warns(scf.crew.UncoveredWarning, match="such as X"):
        plan = scf.crew.solve(scf.crew.Problem(ROUND_TRIP + extra, [group()], RULES))
    assert (plan.uncovered[0].task, plan.uncovered[0].reason) == ("X", reason)
    assert (plan.status, plan.objective, plan.complete) == ("optimal", 195, False)
    assert str(plan).startswith("INCOMPLETE")


@pytest.mark.parametrize(
    ("tasks", "groups", "objective"),
    [([], [group()], 0), (ROUND_TRIP, [], 0), (ROUND_TRIP, [group(shift_cost=0, minute_cost=0)], 0)],
    ids=["no tasks", "no groups", "no costs"],
)
def test_degenerate_problems(tasks, groups, objective):
    plan = scf.crew.solve(scf.crew.Problem(tasks, groups, RULES))
    assert (plan.status, plan.objective) == ("optimal", objective)


def test_tasks_that_take_no_time_connect_in_any_file_order():
    tasks = [
        task("second", "B", 60, "C", 60, "V"),
        task("first", "A", 60, "B", 60, "V"),
        task("third", "C", 60, "A", 90, "V"),
    ]
    assert scf.crew.solve(scf.crew.Problem(tasks, [group()], RULES)).shifts[0].tasks == ("first", "second", "third")
    circle = [*tasks, task("undo", "B", 60, "A", 60, "V")]
    with pytest.raises(scf.InputError, match=r"undo.*circle"):
        scf.crew.solve(scf.crew.Problem(circle, [group()], RULES))


@pytest.fixture(scope="module")
def railway(tmp_path_factory):
    small_railway.write(folder := tmp_path_factory.mktemp("railway"))
    return folder


def test_a_larger_railway_gets_the_same_plan_on_any_threads(railway):
    problem = scf.crew.read(railway)
    one, two = (scf.crew.solve(problem, gap=0.025, threads=threads, time_limit=120) for threads in (1, 2))
    assert (one.stop_reason, one.stats.lp, two.stats.workers) == ("gap", "first-order", 2)
    assert (one.shifts, one.bound, one.stats.strategies) == (two.shifts, two.bound, two.stats.strategies)
    assert_legal(problem, one)


def test_both_masters_enclose_the_same_relaxation(railway):
    problem = scf.crew.read(railway)
    rough, exact = (scf.crew.solve(problem, relax=True, gap=0.001, lp=lp) for lp in ("first-order", "highs"))
    assert max(rough.bound, exact.bound) <= min(rough.objective, exact.objective)
    assert max(rough.gap, exact.gap) <= 0.001
    assert scf.check(problem, rough)


def test_too_few_shifts_are_proven_infeasible(railway):
    problem = scf.crew.read(railway)
    groups = [group(g.name, g.depot, g.skills, max_shifts=5) for g in problem.groups]
    tasks = [task(t.name, t.origin, t.departure, t.destination, t.arrival, t.vehicle, t.skills) for t in problem.tasks]
    plan = scf.crew.solve(scf.crew.Problem(tasks, groups, problem.rules), time_limit=60)
    assert plan.status == "infeasible"
    assert "max_shifts of Central" in plan.explanation


def test_a_shift_is_the_same_before_and_after_its_activities_are_read():
    problem = scf.crew.Problem([task("round", "A", 600, "A", 660)], [group("crew", "A")], RULES)
    plan = scf.crew.solve(problem)
    unread, document = pickle.loads(pickle.dumps(plan)), plan.to_dict()
    (shift,) = plan.shifts
    assert [(part.kind, part.task) for part in shift.activities if part.kind in ("sign_on", "drive")] == [
        ("sign_on", None),
        ("drive", "round"),
    ]
    assert plan.to_dict() == document
    assert {shift} == set(unread.shifts)
    assert dataclasses.replace(shift, locked=True).activities == shift.activities
