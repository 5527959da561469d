"""Limits on shifts, time and memory: each ends in a plan or in a message with figures."""

import os
import re
import subprocess
import sys

import pytest

import scfsolver as scf
import small_railway
from support.railways import RULES, group, task


def round_trips(count, home="A"):
    """All at once, so that each needs a shift of its own."""
    legs = ((home, 300, home + "x", 340), (home + "x", 340, home, 380))
    return [task(f"{home}{k}-{n}", *leg, f"{home}{k}") for k in range(count) for n, leg in enumerate(legs)]


@pytest.mark.parametrize("options", [{}, {"relax": True}, {"graph": "implicit"}, {"lp": "first-order"}], ids=str)
def test_too_few_shifts_are_counted(options):
    groups = [group("Early", max_shifts=2), group("Late", max_shifts=3)]
    plan = scf.crew.solve(scf.crew.Problem(round_trips(7), groups, RULES), **options)
    assert plan.status == "infeasible"
    assert "needs 7 shifts, and the limits allow 5: raise max_shifts of Early (2), Late (3)" in plan.explanation


def test_a_short_depot_is_named_though_another_has_shifts_to_spare():
    groups = [group("North", max_shifts=2), group("South", "B", max_shifts=50)]
    plan = scf.crew.solve(scf.crew.Problem(round_trips(4) + round_trips(3, "B"), groups, RULES))
    assert "needs 4 shifts of these groups, and the limits allow 2: raise max_shifts of North (2)" in plan.explanation


def test_a_vast_min_shifts_is_refused():
    with pytest.raises(scf.InputError, match="group G: with its min_shifts of 100000"):
        scf.crew.solve(scf.crew.Problem(round_trips(2), [group(min_shifts=100_000)], RULES), time_limit=2)


def test_a_partition_has_a_plan_before_the_root_ends(tmp_path):
    small_railway.write(tmp_path)
    stations = {own for leg in scf.crew.read(tmp_path).tasks for own in (leg.origin, leg.destination)}
    ways = "".join(f"{a},{b},25\n" for a in stations for b in stations if a != b)
    (tmp_path / "travel.csv").write_text("from,to,minutes\n" + ways)
    rules = re.sub(r"(?m)^rides = .*", 'rides = "none"\nmin_paid = 400', (tmp_path / "rules.toml").read_text())
    (tmp_path / "rules.toml").write_text(rules)
    problem = scf.crew.read(tmp_path)
    one, two = (scf.crew.solve(problem, gap=0.1, threads=threads, time_limit=None) for threads in (1, 2))
    assert (one.stats.graph, one.stats.lp, one.stop_reason) == ("implicit", "first-order", "gap")
    assert next(event.stage for event in one.history if event.objective is not None) == "root"
    assert (one.shifts, one.bound) == (two.shifts, two.bound)
    assert scf.check(problem, one)


MANY_DEPOTS = """
import resource
import scfsolver as scf
from support.railways import RULES, group, task

resource.setrlimit(resource.RLIMIT_AS, (1 << 40,) * 2)  # limited from the start, as under ulimit
scf.solve(scf.Instance(balance=[0], tail=[], head=[], cost=[]))
homes = [f"D{k}" for k in range(150)]
tasks = [
    task(f"{home}-{v}-{n}", home + "x" * (n % 2), start, home + "x" * (1 - n % 2), start + 40)
    for home in homes
    for v in range(4)
    for n, start in enumerate(range(300 + 9 * v, 800, 50))
]
rules = RULES | {"break_stations": "all", "max_spread": 4000, "max_stretch": 4000}  # a bit a minute, at every vertex
problem = scf.crew.Problem(tasks, [group(home, home) for home in homes], rules)
taken = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (taken + (800 << 20),) * 2)
plan = scf.crew.solve(problem, gap=0.5, threads=2, progress=False)
print(plan.complete, plan.stats.graph)
"""


def test_many_depots_get_a_plan_where_preparing_a_stored_graph_would_not_fit(request):
    folder = request.config.rootpath / "tests"
    # The implicit graph takes half of the limit, and a stored one nearly twice. Threads take address space too.
    command, environment = [sys.executable, "-c", MANY_DEPOTS], os.environ | {"GOMAXPROCS": "8"}
    ended = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)
    assert ended.stdout.split() == ["True", "implicit"], f"{ended.stderr[-500:]}\nwhich began: {ended.stderr[:200]}"


def test_the_root_is_proved_after_the_dive_and_averages_hold(tmp_path):
    small_railway.write(tmp_path)
    header, *rows = (tmp_path / "groups.csv").read_text().splitlines()
    (tmp_path / "groups.csv").write_text("\n".join([header + ",max_average_work", *(row + ",380" for row in rows)]))
    problem, stages = scf.crew.read(tmp_path), []

    def stop_after_the_bound(event):
        stages.append(event.stage)
        if "root-bound" in stages and event.stage != "root-bound":
            event.stop()

    plan = scf.crew.solve(problem, graph="implicit", gap=0, callback=stop_after_the_bound, time_limit=60)
    relaxed = scf.crew.solve(problem, graph="stored", relax=True, gap=0.001)
    assert stages.index("dive") < stages.index("root-bound")
    assert 0.998 * relaxed.bound <= plan.root_bound <= relaxed.objective
    assert next(event.stage for event in reversed(plan.history) if event.objective == plan.objective) != "root"
    assert scf.check(problem, plan)
