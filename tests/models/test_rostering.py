"""Rostering and the format nrp, against listing all schedules with the benchmarks' own checker."""

import itertools
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import scfsolver as scf
from race import nurses
from race.cases import Case
from race.checkers import WrongAnswer, value_of
from scfsolver._cli import main

WARD = """# A week
SECTION_HORIZON
7
SECTION_SHIFTS
E,480,
L,600,E
SECTION_STAFF
A,E=7|L=2,2400,1440,4,2,2,1
B,E=7|L=7,2400,960,5,2,1,0
SECTION_DAYS_OFF
A,0,1
SECTION_SHIFT_ON_REQUESTS
B,2,L,3
SECTION_SHIFT_OFF_REQUESTS
A,4,E,2
SECTION_COVER
""" + "".join(f"{day},E,1,100,1\n{day},L,{day % 2},50,1\n" for day in range(7))


def random_ward(seed):
    random = np.random.default_rng(seed)
    shifts, days = [("D", 13), ("EL", 8), ("EDL", 6)][seed % 3]
    staff = [f"n{k}" for k in range(random.integers(2, 5))]

    def some(most, least=0):
        return random.integers(least, most + 1)

    def requests():
        return [f"{random.choice(staff)},{some(days - 1)},{random.choice(list(shifts))},{some(9)}" for _ in range(9)]

    def rules():
        counts, least = "|".join(f"{s}={random.choice([0, 2, 3, 6, days])}" for s in shifts), some(1500)
        return (
            f"{counts},{least + random.choice([700, 2500, 9999])},{least},{some(days, 1)},{some(3)},{some(3)},{some(2)}"
        )

    sections = {
        "HORIZON": [str(days)],
        "SHIFTS": [f"{s},{120 * some(5, 3)},{'|'.join(t for t in shifts if some(3) == 0)}" for s in shifts],
        "STAFF": [f"{name},{rules()}" for name in staff],
        "DAYS_OFF": [f"{name},{some(days - 1)}" for name in staff],
        "SHIFT_ON_REQUESTS": requests(),
        "SHIFT_OFF_REQUESTS": requests(),
        "COVER": [f"{day},{s},{some(2)},{some(30)},{some(12)}" for day in range(days) for s in shifts],
    }
    return "".join(f"SECTION_{name}\n" + "\n".join(lines) + "\n" for name, lines in sections.items())


def optimum(text):
    """List every legal schedule, and choose one for each nurse by a MIP."""
    ward, columns, costs = nurses.read(text), [], []
    for name in ward.nurses:
        for own in itertools.product([None, *ward.minutes], repeat=ward.days):
            if not any(nurses.broken_rules(ward, name, own)):
                columns.append([name == other for other in ward.nurses] + [own[d] == s for d, s, *_ in ward.cover])
                refused = sum(w for who, d, s, w in ward.on_requests if who == name and own[d] != s)
                costs.append(refused + sum(w for who, d, s, w in ward.off_requests if who == name and own[d] == s))
    _, _, demand, under, over = zip(*ward.cover, strict=True)
    needed = [1] * len(ward.nurses) + list(demand)
    slack = np.eye(len(needed))[:, len(ward.nurses) :]
    rows = optimize.LinearConstraint(
        np.hstack([np.reshape(columns, (-1, len(needed))).T, slack, -slack]), needed, needed
    )
    found = optimize.milp([*costs, *under, *over], constraints=rows, integrality=1, options={"presolve": False})
    return round(found.fun) if found.success else None


@pytest.fixture
def read(tmp_path):
    def read(text, format=None):
        (tmp_path / "ward.txt").write_text(text)
        return scf.read(tmp_path / "ward.txt", format)

    return read


@pytest.mark.parametrize("seed", range(18))
def test_against_listing_all_schedules(seed, read, tmp_path):
    instance = read(text := random_ward(seed))
    result = scf.solve(instance, gap=0, threads=1)
    assert result.objective == optimum(text)
    if result.objective is None:
        assert "family n" in result.explanation
    else:
        assert result.status == "optimal"
        assert value_of(Case("nrp", tmp_path / "ward.txt", 0), result.solution) == result.objective
        assert scf.check(instance, json.loads(json.dumps(result.to_dict())))


def tight_ward(seed):
    """Its runs and weekends can leave the relaxation a gap."""
    random = np.random.default_rng(seed)
    staff = "".join(f"n{k},,3840,3360,4,3,2,1\n" for k in range(4))
    wishes = "".join(f"n{k},{day},D,{random.integers(9)}\n" for k in range(4) for day in range(13))
    cover = "".join(f"{day},D,{random.integers(2, 4)},100,30\n" for day in range(13))
    sections = {"HORIZON": "13\n", "SHIFTS": "D,480,\n", "STAFF": staff, "SHIFT_OFF_REQUESTS": wishes, "COVER": cover}
    return "".join(f"SECTION_{name}\n{lines}" for name, lines in sections.items())


def test_the_tree_closes_gaps_and_threads_change_nothing(read):
    for text in map(tight_ward, (3, 25, 26)):
        instance = read(text)
        one, two = (scf.solve(instance, gap=0, threads=threads) for threads in (1, 2))
        alone = scf.solve(instance, gap=0, fixing="branch-and-price")
        assert one.objective == one.bound == alone.objective == alone.bound == optimum(text)
        assert one.solution == two.solution
        assert one.root_bound < one.objective - 1
        assert "reshuffle" in scf.solve(instance, fixing="reshuffle").stats.strategies


@pytest.mark.parametrize("seed", range(8))
def test_optional_paths_and_hard_rows_agree_with_the_stored_graph(seed):
    random = np.random.default_rng(seed)
    generator = scf.Generator(12, families=4)
    generator.add_resource("work", limit=random.integers(5, 14, 4), use=random.integers(1, 4, 12))
    tail, head = np.triu_indices(12, 1)
    generator.add_starts(cost=9)
    for family in range(4):
        generator.add_transitions(tail, head, cost=random.integers(0, 9, len(tail)), family=family)
    generator.add_ends()
    bounds = {"lower": random.integers(0, 2, 12), "upper": 1, "under_penalty": [None, 12][seed % 2], "max_paths": 1}
    implicit, stored = (scf.solve(generator.build(**bounds, graph=own), gap=0) for own in ("implicit", "stored"))
    assert (implicit.status, implicit.objective) == (stored.status, stored.objective)


def test_the_commands_solve_and_check(tmp_path, capsys):
    ward, answer = tmp_path / "ward.txt", tmp_path / "roster.json"
    ward.write_text(WARD)
    assert main(["solve", str(ward), "--format", "nrp", "--quiet", "--json", str(answer)]) == 0
    document = json.loads(answer.read_text())
    assert document["objective"] == optimum(WARD) == value_of(Case("nrp", ward, 0), document)
    assert main(["check", str(ward), str(answer)]) == 0
    document["roster"]["A"][0] = "E"
    answer.write_text(json.dumps(document))
    assert main(["check", str(ward), str(answer)]) != 0
    assert "the roster of A" in capsys.readouterr().out
    with pytest.raises(WrongAnswer, match="A works on a day off"):
        value_of(Case("nrp", ward, 0), document)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("L,600,E", "L,600,N", "line 6: there is no shift 'N'"),
        ("L,600,E", "E,600,", "line 6: shift 'E' is given twice"),
        ("L,600,E", "L,10h,E", "line 6: a shift's length must be a whole number"),
        ("2400,1440", "1440,2400", "line 8: the least minutes"),
        ("E=7|L=2", "E=7|L", "line 8: the limit on L"),
        ("5,2,1,0", "5,2,1", "line 9: expected employee"),
        ("A,0,1", "A,0,7", "line 11: there is no day 7"),
        ("B,2,L,3", "C,2,L,3", "line 13: there is no employee 'C'"),
        ("B,2,L,3", "B,2,L,-3", "line 13: a weight must be"),
        ("SECTION_DAYS_OFF", "SECTION_LEAVE", "line 10: there is no section 'LEAVE'"),
        ("6,L,0,50,1\n", "", "no line for shift 'L' on day 6"),
        ("6,L,0,50,1\n", "5,L,0,50,1\n", "line 30: the cover of shift 'L' on day 5 is given twice"),
        ("SECTION_HORIZON\n7", "SECTION_HORIZON", "SECTION_HORIZON is missing"),
        ("SECTION_HORIZON\n7", "SECTION_HORIZON\n999999999", "no line for shift 'E' on day 7"),
    ],
)
def test_a_faulty_file_is_refused_with_its_place(old, new, message, read):
    with pytest.raises(scf.InputError, match=message):
        read(WARD.replace(old, new))


def test_a_file_may_come_from_a_spreadsheet(read):
    padded = "".join(line.replace(",", ", ") + ",,\r\n" for line in WARD.replace("E,480,", "E,480.0").splitlines())
    assert scf.solve(read(",,\n" + padded)).objective == scf.solve(read(WARD)).objective


def test_frames_weekdays_and_names():
    demand = pd.DataFrame({"night": [0, 0, 1], "day": [1, 1, 0]})
    staff = pd.DataFrame({"max_weekends": [0]}, index=[np.int64(7)]).to_dict("index")
    rosters = {}
    for weekday in (0, 4, 6):
        instance = scf.models.rostering(demand, {"day": 480, "night": 600}, staff, first_weekday=weekday)
        rosters[weekday] = scf.solve(pickle.loads(pickle.dumps(instance))).solution["roster"][7]
    assert rosters == {0: ["day", "day", "night"], 4: ["day", None, None], 6: [None, "day", "night"]}
    assert scf.solve(instance, relax=True).solution["roster"] is None
    hard = scf.models.rostering(demand, {"day": 1, "night": 1}, staff, first_weekday=6, under_penalty=np.inf)
    assert "day on day 0" in scf.solve(hard).explanation


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"demand": [1, 2]}, "a row for each day"),
        ({"demand": [[1, 2]]}, "1 days and 1 shifts"),
        ({"demand": [[-1]]}, r"demand\[0\]\[0\] is -1"),
        ({"shifts": ["D"]}, "shifts must be a dict"),
        ({"staff": {"A": {"max_runs": 3}}}, "no rule 'max_runs'.*max_run"),
        ({"staff": {"A": {"max_run": 2.5}}}, r"staff\['A'\]: max_run must be a whole number"),
        ({"staff": {"A": {"days_off": 0}}}, "a list of days"),
        ({"staff": {"A": {"max_shifts": {"N": 1}}}}, "no shift 'N'"),
        ({"on_requests": [("A", 1, "D", 1)]}, r"on_requests\[0\]: there is no day 1"),
        ({"forbidden": ("D", "D")}, r"forbidden\[0\] must be \(shift, next shift\)"),
        ({"first_weekday": 7}, "first_weekday"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(scf.InputError, match=message):
        scf.models.rostering(**{"demand": [[1]], "shifts": {"D": 480}, "staff": {"A": {}}} | arguments)


def test_the_plot_shows_shifts_and_what_is_lacking():
    from matplotlib.figure import Figure

    instance = scf.models.rostering([[3], [0]], {"$_": 480}, {"$^$": {}})
    ax = scf.plot.roster(scf.solve(instance), ax=Figure().subplots())
    ax.figure.draw_without_rendering()
    assert [(text.get_text(), text.get_position()) for text in ax.texts] == [("$_", (0, 0)), ("2", (0, 1))]
    with pytest.raises(scf.InputError, match="no roster"):
        scf.plot.roster(scf.solve(instance, relax=True))
