"""An agreement's five tables, from every kind of file to the solver, and their faults."""

import datetime
import itertools
import math
import re
import shutil
import tomllib

import openpyxl
import pytest

import scfsolver as scf
import small_railway
from scfsolver.service._sending import as_file
from support import manual
from support.railways import group, task

PAGE = "docs/agreements.md"
TASKS = [task("t1", "A", 300, "B", 420), task("t2", "B", 440, "A", 560)]
GROUPS = [group("G"), group("H", "B")]
BASE = """\
sign_on = 10
sign_off = 10
max_spread = 780
max_stretch = 330
min_break = 15
break_stations = "all"
min_transfer = 5
max_wait = 240
rides = "any"
"""
TABLES = """\
[[pause]]
name = "split"  # [[pause]] = { "
min = "1:30"
at = ["B", "A"]
[[pause]]
name = "meal"
min = 30
max = 60
at = "depots"
paid = true
[[limit]]
of = "count.split"
max = 1
[[limit]]
name = "a sixth"
of = "minutes.any"
per = "driving"
min = 0.125
when = { driving = [271, inf], count.meal = [0, 0] }
[[limit]]
of = "end"
max = "25:30"
[limit.when]
start = [-inf, 05:30:00]
[[clock]]
of = "driving"
max = 270
reset = [
[45],
[15, 30],
]
[[pay]]
of = "work"
between = ["22:00", "24:00"]
rate = "10%"
[[share]]
when = { "count.split" = [1, inf] }
max = 0.3
per = "depot"
[group.H]
clock = []
pay = [
  { of = "pieces", rate = 5, over = 2 },
  { of = "spread", rate = 0.5, over = "10:00" },
]
[[group.H.pause]]
name = "split"
min = 120
at = "own_depot"
"""


def write_folder(folder, rules):
    (folder / "tasks.csv").write_text("task,from,departure,to,arrival\nt1,A,5:00,B,7:00\nt2,B,7:20,A,9:20\n")
    (folder / "groups.csv").write_text("group,depot,shift_cost,minute_cost\nG,A,100,1\nH,B,100,1\n")
    (folder / "rules.toml").write_text(rules)
    return folder


@pytest.fixture
def problem(tmp_path):
    return scf.crew.read(write_folder(tmp_path, BASE + TABLES))


def test_the_tables_reach_the_solver_as_written(problem):
    native = problem._for_native()
    sixth = {"name": "a sixth", "of": "minutes.any", "per": "driving", "min": 0.125}
    limits = [
        {"of": "count.split", "max": 1},
        sixth | {"when": {"driving": [271, None], "count.meal": [0, 0]}},
        {"of": "end", "max": 1530, "when": {"start": [None, 330]}},
    ]
    assert native["extras"] == {
        "pause": [
            {"name": "split", "min": 90, "at": ["A", "B"]},
            {"name": "meal", "min": 30, "max": 60, "at": ["A", "B"], "paid": True},
        ],
        "limit": limits,
        "clock": [{"of": "driving", "max": 270, "reset": ((45,), (15, 30))}],
        "pay": [{"of": "work", "rate": 0.1, "between": [1320, 0]}],
    }
    assert native["groups"][1]["extras"] == {
        "pause": [{"name": "split", "min": 120, "own_depot": True}],
        "limit": limits,
        "pay": [{"of": "pieces", "rate": 5, "over": 2}, {"of": "spread", "rate": 0.5, "over": 600}],
    }
    assert native["share"] == [{"when": {"count.split": [1, None]}, "max": 0.3, "per": "depot"}]


def test_the_rules_survive_python_and_the_way_to_the_service(problem, tmp_path):
    assert scf.crew.Problem(TASKS, GROUPS, problem.rules).rules == problem.rules
    shutil.unpack_archive(as_file(problem, tmp_path), tmp_path / "sent")
    assert scf.crew.read(tmp_path / "sent").rules == problem.rules


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ('[limit]\nof = "Work"\nmax = 500.0', {"limit": ({"of": "work", "max": 500},)}),
        ('[[limit]]\nof = "work"\nmin = 9\nmax = inf', {"limit": ({"of": "work", "min": 9, "max": math.inf},)}),
        ('[[limit]]\nof = "start"\nmin = "4:30 AM"', {"limit": ({"of": "start", "min": 270},)}),
        ('clock = [{of = "work", max = 300, reset = 45}]', {"clock": ({"of": "work", "max": 300, "reset": ((45,),)},)}),
        (
            '[[share]]\nwhen.pieces = [2, "inf"]\nmax = "30 %"',
            {"share": ({"when": {"pieces": (2, math.inf)}, "max": 0.3},)},
        ),
    ],
)
def test_other_ways_of_writing(written, meant):
    rules = scf.crew.Problem(TASKS, GROUPS, tomllib.loads(BASE + written)).rules
    assert {table: rules[table] for table in meant} == meant


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[[clock]]", "[[clocks]]", "unknown rule 'clocks'; did you mean 'clock'"),
        ('[[pause]]\nname = "meal"', '[[pauses]]\nname = "meal"', "unknown rule 'pauses'; did you mean 'pause'"),
        ('[[limit]]\nof = "end"', '[limit]\nof = "end"', r"double brackets, as in \[\[limit\]\]"),
        ("max = 1\n", "maximum = 1\n", "limit 1: unknown key 'maximum'; did you mean 'max'"),
        ("max = 1\n", "max_wait = 1\n", "general rules go above the first table"),
        ("max = 1\n", "max = 1.5\n", "limit 1: max must be a count"),
        ('of = "count.split"', 'of = "count.spilt"', "names no kind of pause; did you mean 'split'"),
        (
            'of = "minutes.any"',
            'of = "minute.any"',
            "limit 2: of 'minute.any' is no measure; did you mean 'minutes.any'",
        ),
        ('per = "driving"', 'per = "drive"', "did you mean 'driving'"),
        ("count.meal = [0, 0]", "count.mael = [0, 0]", "did you mean 'meal'"),
        ("[271, inf]", "271", "driving must be a range with both ends"),
        ("[271, inf]", "[271, Infinity]", "write an open end as inf"),
        ("driving = [271, inf]", 'start = ["22:00", "04:00"]', "wrong order.*past midnight"),
        ('max = "25:30"', "max = 5.3", "limit 3: max must be a time such as"),
        ("max = 270", 'max = "4.5h"', "clock 1: max must be whole minutes.*did you mean 270"),
        ("max = 270", "max = 4.5", "clock 1: max must be whole minutes"),
        ("max = 270", "max = 8h", "write minutes without a unit"),
        ("reset = [\n[45],\n[15, 30],", "reset = [\n15, 30,", "reset must be lists of minutes"),
        ('of = "driving"', 'of = "spread"', "clock 1: of must be one of driving, work"),
        ("max = 0.3", "max = 30", "share 1: max must be a number from 0 to 1, not 30; did you mean 0.3"),
        ("max = 0.3", "max = 30%", 'or "30%" in quotes'),
        ('per = "depot"', 'per = "depots"', "did you mean 'depot'"),
        ('["B", "A"]', '["B", "a"]', "unknown station 'a'; did you mean 'A'"),
        ('at = "own_depot"', 'at = "own depot"', "did you mean 'own_depot'"),
        ("paid = true", 'paid = "no"', "pause 2: paid must be true or false"),
        ("paid = true", "paid = True", "in small letters"),
        ('["22:00", "24:00"]', '["00:00", "28:00"]', "cannot be longer than a day"),
        ("rate = 0.5", "rat = 0.5", "pay 2: unknown key 'rat'; did you mean 'rate'"),
        ('{ of = "spread", rate = 0.5,', '{ of = "spread",', "pay 2: it lacks rate"),
        ("over = 2", 'between = ["1:00", "2:00"]', "pay 1: between goes with spread, work, driving"),
        ("clock = []", "share = []", 'a group cannot have its own share; a general one with per = "group"'),
        ('[[limit]]\nof = "count.split"\nmax = 1', '[[limit]]\nof = "count.split"', "limit 1: it needs min or max"),
    ],
)
def test_a_slip_is_the_one_fault_and_has_its_own_line(tmp_path, old, new, message):
    text = BASE + TABLES
    line = text[: text.index(old)].count("\n") + 1
    with pytest.raises(scf.InputError, match=message) as caught:
        scf.crew.read(write_folder(tmp_path, text.replace(old, new, 1)))
    assert re.fullmatch(rf"\S*rules.toml\b.*line {line}\b.*", str(caught.value))


@pytest.mark.parametrize(
    "odd",
    [None, True, -1, math.nan, pytest.param(10**400, id="huge"), "", "x", b"x", [], [[]], [None], {}, {1: 2}, object()],
)
def test_no_value_gives_another_error_than_an_input_error(problem, odd, recwarn):
    for table in ("pause", "limit", "clock", "pay", "share"):
        entries = problem.rules[table]
        changes = [[entry | {key: odd}] for entry in entries for key in entry]
        changes += [[entry | {"when": {"work": ends}}] for entry in entries for ends in (odd, [odd, odd])]
        for changed in (odd, [odd], *changes):
            try:
                accepted = scf.crew.Problem(TASKS, GROUPS, {**problem.rules, table: changed})
            except scf.InputError as error:
                message = str(error)
            else:
                message = "rules" if scf.check(accepted, {"shifts": [], "uncovered": []}).violations else ""
            assert "rules" in message


SPLIT = {"name": "split", "min": 90}
LONG = {"spread": [600, None]}


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"min_spread": 800}, "min_spread needs spread of at least 800, and spread is at most 780 by max_spread"),
        ({"max_work": 400, "limit": [{"of": "driving", "min": 401}]}, "limit 1 needs driving.* by max_work"),
        ({"limit": [{"of": "pieces", "max": 2}, {"of": "pieces", "min": 3}]}, "limit 2 needs pieces.* by limit 1"),
        ({"pause": [SPLIT | {"min": 241}], "limit": [{"of": "count.split", "min": 1}]}, "at most 0 by max_wait"),
        ({"limit": [{"of": "count.any", "max": 0}, {"of": "work", "min": 331}]}, "330 by limit 1 and max_stretch"),
        ({"limit": [{"of": "start", "max": "5:00"}, {"of": "end", "min": "18:01"}]}, "18:00 by limit 1 and max_spread"),
        ({"limit": [{"of": "work", "max": 8}]}, "limit 1 allows 8 minutes of work, and sign_on and sign_off take 20"),
        ({"share": [{"when": {"work": [781, None]}, "min": 0.1}]}, "share 1 needs 10%.* by max_spread"),
        ({"min_spread": 600, "share": [{"when": LONG, "max": 0.5}]}, "all match by min_spread"),
        ({"share": [{"when": LONG, "max": 0.2}, {"when": {"spread": [700, 750]}, "min": 0.3}]}, "share 2 .* share 1"),
        ({"share": [{"when": LONG, "min": 0.6}, {"when": {"spread": [0, 599]}, "min": 0.5}]}, "share 2 .* share 1"),
    ],
)
def test_rules_that_leave_no_plan_are_both_named(rules, message):
    with pytest.raises(scf.InputError, match=f"no (shift|plan) is possible: .*{message}"):
        scf.crew.Problem(TASKS, GROUPS, tomllib.loads(BASE) | rules)


def test_a_contradiction_gives_both_lines(tmp_path):
    with pytest.raises(scf.InputError, match=r"rules.toml, line 10: .*limit 1 \(line 10\).*max_spread \(line 3\)"):
        scf.crew.read(write_folder(tmp_path, BASE + '[[limit]]\nof = "work"\nmin = 800'))


def test_a_group_without_shifts_is_a_doubt_unless_it_needs_some():
    rules = tomllib.loads(BASE) | {"min_spread": 200, "group": {"H": {"max_spread": 100}}}
    with pytest.warns(scf.InputWarning, match="group 'H' can have no shift"):
        assert scf.crew.solve(scf.crew.Problem(TASKS, GROUPS, rules)).objective == 380
    with pytest.raises(scf.InputError, match="group 'H' has min_shifts"):
        scf.crew.Problem(TASKS, [group("G"), group("H", "B", min_shifts=1)], rules)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"pause": [SPLIT | {"min": 241}]}, "pause 1 can never apply: it takes 241 minutes, and max_wait allows 240"),
        (
            {"pause": [SPLIT | {"max": 99}, SPLIT | {"min": 100}, SPLIT | {"min": 95, "at": "own_depot"}]},
            "pause 3 can never apply: its waits all belong to pause 1 and pause 2",
        ),
        ({"limit": [{"of": "pieces", "max": 2, "when": {"spread": [781, None]}}]}, "limit 1 can never apply"),
        ({"limit": [{"of": "pieces", "max": 2, "when": {"start": ["22:00", None]}}]}, "from 05:00 to 09:20"),
        ({"limit": [{"of": "driving", "max": 781}]}, "limit 1 can never bind: driving is at most 780 by max_spread"),
        ({"limit": [{"of": "before.any", "min": 331}]}, "forbids every shift that it applies to.*max_stretch"),
        ({"limit": [{"of": "driving", "per": "work", "max": 80}]}, "is 80% meant"),
        ({"pause": [SPLIT | {"min": 15}], "limit": [{"of": "after.break", "min": 9}]}, "count.break is at most 0"),
        ({"clock": [{"of": "work", "max": 300, "reset": [[45], [300]]}]}, "never be reset by 300 minutes: max_wait"),
        ({"clock": [{"of": "work", "max": 300, "reset": [[10, 30]]}]}, "only from 15 minutes, by min_break"),
        ({"pay": [{"of": "work", "over": 780, "rate": 1}]}, "pay 1 can never apply"),
        ({"pay": [{"of": "work", "rate": 50}]}, "for 50% write 0.5"),
        ({"share": [{"when": {"work": [781, None]}, "max": 0.1}]}, "share 1 can never apply"),
    ],
)
def test_a_rule_without_effect_is_a_doubt(rules, message):
    with pytest.warns(scf.InputWarning, match=message):
        assert len(scf.crew.Problem(TASKS, GROUPS, tomllib.loads(BASE) | rules).warnings) == 1


def test_a_general_rule_may_apply_to_one_group_only():
    rules = {"limit": [{"of": "before.split", "min": 60}], "group": {"H": {"pause": [SPLIT]}}}
    assert scf.crew.Problem(TASKS, GROUPS, tomllib.loads(BASE) | rules).warnings == ()


@pytest.fixture
def book(problem, tmp_path):
    """A plan's workbook, with the tasks and groups added."""
    scf.crew.write(problem, scf.crew.solve(problem), tmp_path / "out")
    book = openpyxl.load_workbook(tmp_path / "out/shifts.xlsx")
    for name, rows in {"tasks": TASKS, "groups": GROUPS}.items():
        sheet = book.create_sheet(name)
        for row in (rows[0], *map(dict.values, rows)):
            sheet.append(list(row))
    return book


def reread(book, tmp_path):
    book.save(tmp_path / "day.xlsx")
    return scf.crew.read(tmp_path / "day.xlsx")


def test_the_agreement_in_a_plans_workbook_reads_back(problem, book, tmp_path):
    assert [cell.value for cell in book["clock"][2]][:3] == ["driving", 270, "45 | 15 + 30"]
    assert reread(book, tmp_path).rules == problem.rules


def test_a_sheet_as_a_planner_types_it(book, tmp_path):
    del book["limit"]
    sheet = book.create_sheet("Limits")
    sheet.append(["Our limits"])
    sheet.append(["Of", "Min", "Max", "Per", "When", "Group", "Comment"])
    sheet.append(["before.break", datetime.time(2), None, None, "spread > 9:00 AND spread≤700; pieces = 2", "G"])
    sheet.append([None, None, None, None, None, None, "agreed in May"])
    sheet.append(["minutes.any", "\uff10,125", "50%", "work", "{ work = [1, inf] }"])
    rules = reread(book, tmp_path).rules
    when = {"spread": (541, 700), "pieces": (2, 2)}
    assert rules["group"]["G"]["limit"] == ({"of": "before.break", "min": 120, "when": when},)
    ratio = {"of": "minutes.any", "per": "work", "min": 0.125, "max": 0.5}
    assert rules["limit"] == (ratio | {"when": {"work": (1, math.inf)}},)


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "message"),
    [
        ("limit", "A3", "minuts.any", "sheet limit, row 3: limit 2: of 'minuts.any' is no measure"),
        ("limit", "A1", "off", "sheet limit, row 1: unknown column 'off'; did you mean 'of'"),
        ("pause", "A1", "kind", "sheet pause, row 1: the header lacks the column name"),
        ("limit", "E3", "driving over 271", "row 3: when 'driving over 271' is not a condition such as"),
        ("pause", "G4", "h", "sheet pause, row 4: unknown group 'h'; did you mean 'H'"),
        ("share", "C2", 30, "sheet share, row 2: share 1: max .* did you mean 0.3"),
        ("clock", "E2", "H", "sheet clock, row 2: clock is also in the sheet rules"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*the column 'kind' is ignored")
def test_a_fault_in_a_sheet_has_its_row(book, tmp_path, sheet, cell, value, message):
    book[sheet][cell] = value
    with pytest.raises(scf.InputError, match=message):
        reread(book, tmp_path)


def test_a_sheet_is_a_table_by_its_name_and_its_columns(book, tmp_path):
    book["share"].title = "shaer"
    with pytest.raises(scf.InputError, match="'shaer' would not be read; did you mean 'share'"):
        reread(book, tmp_path)
    book["shaer"].title = "share_old"
    book.create_sheet("Payroll").append(["Name", "Rate"])
    book.create_sheet("Shares").append(["Name", "Holder"])
    with pytest.warns(scf.InputWarning, match="the sheet 'Shares' is ignored"):
        assert "share" not in reread(book, tmp_path).rules


def table_of_the_manual(first_title):
    lines = manual.text_of(PAGE).partition(f"\n| {first_title} |")[2].splitlines()[2:]
    return [[cell.strip(" `") for cell in line.split("|")[1:-1]] for line in itertools.takewhile(bool, lines)]


def test_the_manuals_shift_has_its_figures():
    (rules,) = (tomllib.loads(block.code) for block in manual.blocks(PAGE) if "[[clock]]" in block.code)
    columns = ("task", "vehicle", "from", "departure", "to", "arrival")
    tasks = [dict(zip(columns, row, strict=False)) for row in table_of_the_manual("Task")]
    measures = {name: value for name, value, _ in table_of_the_manual("Measure")}

    def solve(**more):
        return scf.crew.solve(scf.crew.Problem(tasks, [group(minute_cost=0.5)], rules | more), gap=0)

    plan, shared = solve(), solve(share=[{"when": {"count.split": [1, math.inf]}, "max": "40%"}])
    (shift,) = plan.shifts
    assert len(measures) == 10
    for of, value in measures.items():
        exact = scf.crew.Problem(
            tasks, [group(minute_cost=0.5)], rules | {"limit": [{"of": of, "min": value, "max": value}]}
        )
        assert scf.check(exact, plan).violations == []
    items = [(item, float(minutes), float(cost)) for item, minutes, cost, _ in table_of_the_manual("Item")]
    assert [(part.item, part.minutes, part.cost) for part in shift.pay] == items
    (clock,) = (effect for effect in plan.rules if effect.rule == "driving time")
    for words in (f"reaches {clock.reached:g} of", f"That is {plan.objective:g},", f"for {shared.objective:g}."):
        assert words in manual.text_of(PAGE)


@pytest.mark.parametrize("name", ["swiss-railway", "european-driving-time", "north-american-transit"])
def test_each_example_plans_a_line_of_the_small_railway(name, tmp_path):
    small_railway.write(tmp_path)
    text = (manual.ROOT / f"examples/agreements/{name}.toml").read_text()
    assert "an example and no legal advice" in text
    (tmp_path / "rules.toml").write_text(text)
    lines = (tmp_path / "tasks.csv").read_text().splitlines(keepends=True)
    (tmp_path / "tasks.csv").write_text("".join(lines[:1] + [line for line in lines if line.endswith(",Cross\n")]))
    (tmp_path / "groups.csv").write_text("group,depot,skills,shift_cost,minute_cost\nG,Harbour,Cross,1000,1\n")
    problem = scf.crew.read(tmp_path)
    plan = scf.crew.solve(problem, gap=0.05, threads=1)
    assert (plan.complete, plan.warnings, scf.check(problem, plan).violations) == (True, (), [])
