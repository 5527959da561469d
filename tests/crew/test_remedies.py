"""The report's advice on an uncovered task, and that following it covers the task."""

import html
import re

import pytest

import scfsolver as scf
from support.railways import RULES, group, task

pytestmark = pytest.mark.filterwarnings("ignore::scfsolver.InputWarning")

HOME = task("home", "A", 60, "A", 80)
TOUR = [task("out", "A", 300, "B", 360), task("far", "B", 390, "B", 450), task("back", "B", 480, "A", 540)]


def taxis(*ways):
    return [{"from": origin, "to": destination, "minutes": 10} for origin, destination in ways]


def solved(tasks, groups=None, travel=None, **rules):
    problem = scf.crew.Problem([HOME, *tasks], groups or [group()], RULES | rules, travel=travel)
    return problem, scf.crew.solve(problem, threads=1)


def advice(problem, plan):
    cells = re.findall(r'<td class="remedy">(.*?)</td>', scf.crew.report(plan, problem=problem), re.DOTALL)
    return {entry.task: html.unescape(cell) for entry, cell in zip(plan.uncovered, cells, strict=True)}


@pytest.mark.parametrize(
    ("tasks", "given", "words", "change"),
    [
        (
            [task("far", "A", 300, "A", 340, skill="x|y")],
            {"groups": [group("Plain"), group("Half", skills="x")]},
            "Add y to the skills of a group, such as Half.",
            {"groups": [group("Plain"), group("Half", skills="x|y")]},
        ),
        ([task("far", "B", 300, "C", 340)], {}, "from A to B and from C to A", {"travel": taxis("AB", "CA")}),
        ([task("far", "A", 300, "C", 340)], {}, "a walk from C to A to", {"travel": taxis("CA")}),
        ([task("far", "B", 300, "B", 340)], {}, "a group with the depot B", {"groups": [group(), group("H", "B")]}),
        (
            [task("far", "A", 300, "B", 330), task("late", "B", 405, "A", 420)],
            {},
            "raise max_wait to 75, which connects it with late at 06:45",
            {"max_wait": 75},
        ),
        (
            TOUR,
            {},
            "Raise max_stretch from 150 to 255. Group G could then work the shift out, far, back.",
            {"max_stretch": 255},
        ),
        (TOUR, {}, "break_stations has B", {"break_stations": ["B"]}),
        (
            TOUR,
            {"max_spread": 200, "max_stretch": 200},
            "Raise max_spread from 200 to 255; raise max_stretch from 200 to 255.",
            {"max_spread": 255, "max_stretch": 255},
        ),
        ([task("far", "A", 300, "A", 500)], {}, "Or split the task", {"max_stretch": 215}),
        (
            [task("far", "A", 300, "A", 400)],
            {"limit": [{"name": "short", "of": "driving", "max": 90}]},
            "Raise short from 90 to 100.",
            {"limit": [{"name": "short", "of": "driving", "max": 100}]},
        ),
        (
            [task("far", "A", 300, "A", 400)],
            {"uncovered_cost": 200},
            "uncovered_cost above 215",
            {"uncovered_cost": 216},
        ),
        (
            [task("far", "A", 300, "A", 400)],
            {"uncovered_cost": 900, "groups": [group(max_shifts=1)]},
            "raise the group's max_shifts above 1",
            {"groups": [group(max_shifts=2)]},
        ),
    ],
)
def test_following_the_advice_covers_the_task(tasks, given, words, change):
    said = advice(*solved(tasks, **given))
    assert words in said.get("far", "") or words in said["home"]
    assert solved(tasks, **given | change)[1].complete
