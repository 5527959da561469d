"""The formats solomon and vrplib: each constraint is kept or refused, and a separate checker agrees."""

import itertools
import json
import random
import re

import numpy as np
import pytest

import scfsolver as scf
from race.cases import Case
from race.checkers import WrongAnswer, value_of
from routing.solvers import Run
from routing.suites import fault_of
from scfsolver._cli import main
from support.routing_files import SOLOMON, VRPLIB

MATRIX = np.array([[0, 10, 10, 12, 7], [10, 0, 2, 4, 12], [10, 2, 0, 2, 11], [12, 4, 2, 0, 13], [7, 12, 11, 13, 0]])
COORDINATES = VRPLIB[VRPLIB.index("NODE_COORD") : VRPLIB.index("DEMAND")]


@pytest.fixture
def read(tmp_path):
    def read(text, format=None, **options):
        (tmp_path / "file").write_text(text)
        return scf.read(tmp_path / "file", format, **options)

    return read


def answer(instance):
    """Return the optimum, and the customers of each route."""
    result = scf.solve(instance, gap=0)
    return result.solution and (round(result.objective, 6), sorted(map(sorted, result.solution["paths"])))


def distances(instance):
    matrix, used = np.zeros((instance.num_sets,) * 2), instance.step_at >= 0
    tail, head = (np.maximum(instance.item_at[ends[used]], 0) for ends in (instance.tail, instance.head))
    matrix[tail, head] = instance.cost[used]
    return matrix.tolist()


def explicit(layout, entries):
    section = f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{' '.join(map(str, entries))}\n"
    return VRPLIB.replace("EUC_2D", "EXPLICIT").replace(COORDINATES, section)


def with_line(line, text=VRPLIB):
    return text.replace("DEPOT_SECTION", f"{line}\nDEPOT_SECTION")


@pytest.mark.parametrize(
    ("format", "text", "vehicles", "optimum"),
    [("solomon", SOLOMON, None, 53.8), ("vrplib", VRPLIB, None, 53), ("vrplib", VRPLIB, 3, 58)],
)
def test_solve_and_check_on_the_command_line(format, text, vehicles, optimum, tmp_path, capsys):
    file, result = tmp_path / "file", tmp_path / "result.json"
    file.write_text(text)
    assert main(["solve", str(file), "--json", str(result), *(["--vehicles", str(vehicles)] if vehicles else [])]) == 0
    assert f"{format}: 4 customers" in capsys.readouterr().out
    document = json.loads(result.read_text())
    assert document["objective"] == pytest.approx(optimum)
    assert value_of(Case(format, file, optimum, vehicles=vehicles), document) == optimum
    assert main(["check", str(file), str(result)]) == 0
    assert main(["check", str(file), str(result), "--vehicles", "4" if vehicles else "1"]) == 1
    result.write_text(json.dumps(document | {"paths": [[1], [2], [3], [4]]}))
    assert main(["check", str(file), str(result)]) == 1


def test_solomon_truncates_distances_and_keeps_the_fleet_and_the_numbers(read):
    assert distances(read(SOLOMON))[0] == [0, 10, 10.1, 12.3, 7]
    assert distances(read(SOLOMON.replace("0       7  ", "0.7   2.4  ")))[0][4] == 2.5
    assert answer(read(SOLOMON.replace("  3         10", "1 99"))) is None
    renumbered = re.sub(r"(?m)^    (\d)", r"1\1", SOLOMON)
    assert answer(read(renumbered)) == (53.8, [[11, 14], [12, 13]])


def test_a_solve_starts_from_routes_in_the_numbers_of_the_file(read):
    instance, routes = read(re.sub(r"(?m)^    (\d)", r"1\1", SOLOMON)), {"paths": [[11, 13], [12], [14]]}
    result = scf.solve(instance, initial=routes, gap=0)
    assert next(event.objective for event in result.history if event.objective is not None) == pytest.approx(60.1)
    assert result.objective == pytest.approx(53.8)


@pytest.mark.parametrize("text", [SOLOMON, VRPLIB])
@pytest.mark.parametrize(
    "change",
    [str.lower, lambda text: "\n " + text.replace(" ", " \t").replace("\n", " \r\n\r\n "), lambda text: "# x\n" + text],
)
def test_how_a_file_was_typed_does_not_matter(read, text, change):
    assert distances(read(change(text))) == distances(read(text))


@pytest.mark.parametrize(
    ("side", "diagonal", "order"), list(itertools.product(["LOWER", "UPPER"], ["", "_DIAG"], ["ROW", "COL"]))
)
def test_each_triangle(read, side, diagonal, order):
    cells = [(a, b) if order == "ROW" else (b, a) for a in range(5) for b in range(5)]
    kept = [MATRIX[a, b] for a, b in cells if (diagonal if a == b else (a > b) == (side == "LOWER"))]
    assert distances(read(explicit(f"{side}{diagonal}_{order}", kept))) == MATRIX.tolist() == distances(read(VRPLIB))


def test_a_full_matrix_need_not_be_symmetric(read):
    matrix = np.arange(25).reshape(5, 5) * (1 - np.eye(5, dtype=int))
    assert distances(read(explicit("FULL_MATRIX", (matrix + 999 * np.eye(5)).ravel()))) == matrix.tolist()


@pytest.mark.parametrize(
    ("metric", "points", "distance"),
    [
        ("EUC_2D", "1 0 0\n2 1.5 2", 3),
        ("CEIL_2D", "1 0 0\n2 1 1", 2),
        ("CEIL_2D", "1 0.1 0.2\n2 0.7 1", 1),
        ("FLOOR_2D", "1 0 0\n2 2 2", 2),
        ("ATT", "1 0 0\n2 30 10", 10),
        ("ATT", "1 0 0\n2 31 10", 11),
        ("GEO", "1 0 -0.50\n2 0 0.40", 167),  # a degree and a half of the equator
    ],
)
def test_each_metric(read, metric, points, distance):
    text = (
        f"DIMENSION: 2\nCAPACITY: 1\nEDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n{points}\nDEMAND_SECTION\n1 0\n2 1"
    )
    assert distances(read(f"{text}\nEOF")) == [[0, distance], [distance, 0]]


def test_rows_go_by_their_numbers_and_customers_are_counted_without_the_depot(read):
    swapped = re.sub(r"(?m)^([14])\b", lambda node: str(5 - int(node[0])), VRPLIB)
    assert answer(read(VRPLIB)) == (53, [[1, 4], [2, 3]])
    order = [0, 3, 1, 2, 4]
    assert distances(read(swapped)) == MATRIX[np.ix_(order, order)].tolist()
    assert answer(read(swapped)) == (53, [[1, 3], [2, 4]])


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("VEHICLES: 1", None),
        ("DISTANCE: 27", (58, [[1], [2, 3], [4]])),
        ("DISTANCE: 28\nSERVICE_TIME: 2", (58, [[1], [2, 3], [4]])),
        ("DISTANCE: 28\nSERVICE_TIME_SECTION\n1 0\n2 0\n3 0\n4 4\n5 0", (58, [[1], [2, 3], [4]])),
        ("TIME_WINDOW_SECTION\n1 0 99\n2 0 10\n3 10 10\n4 0 12\n5 0 20", (58, [[1], [2, 3], [4]])),
        ("TIME_WINDOW_SECTION\n1 0 23\n2 0 99\n3 0 99\n4 0 99\n5 0 99", None),
    ],
)
def test_no_constraint_is_ignored(read, line, expected):
    assert answer(read(with_line(line))) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SOLOMON.replace("READY TIME  DUE DATE", "DUE DATE READY TIME"), "line 8: expected 'CUST NO."),
        (SOLOMON.replace("  3         10", "3"), "line 5: expected the number of vehicles and their capacity"),
        (SOLOMON.replace("  3         10", "2.5 10"), "line 5: the number of vehicles is 2.5"),
        (SOLOMON[: SOLOMON.index("    0")], "line 8: the file ends before the depot's line"),
        (SOLOMON[:-9], "line 14: a customer has 7 numbers, and this line has 6"),
        (SOLOMON.replace("\n    3", "\n    2"), "line 13: there is a customer 2 already"),
        (SOLOMON.replace("\n    0", "\n    9"), "line 11: the depot must come first"),
        (SOLOMON.replace("30      40", "40      30"), "line 13: the due date 30 is before"),
        (SOLOMON + SOLOMON, "line 17: the second of 2 instances"),
        (VRPLIB + VRPLIB, "line 23: expected nothing after EOF"),
        (VRPLIB.replace("CVRP", "OVRP"), "line 3: the TYPE 'OVRP' is not read"),
        (VRPLIB.replace("CVRP", "VRPTW"), "has no TIME_WINDOW_SECTION"),
        (VRPLIB.replace("EUC_2D", "EXACT_2D"), "line 5: the EDGE_WEIGHT_TYPE 'EXACT_2D' is not read"),
        (VRPLIB.replace("CAPACITY : 10\n", ""), "has no CAPACITY"),
        (VRPLIB.replace("CAPACITY : 10\n", "CAPACITY : 10\n20\n"), "line 7: expected a keyword, and found '20'"),
        (
            VRPLIB.replace("DIMENSION : 5", "DIMENSION : 6"),
            "line 7: NODE_COORD_SECTION has 15 numbers, and must have 18",
        ),
        (VRPLIB.replace("DIMENSION : 5", "DIMENSION : 1e9"), "customers, and the limit is 2,000"),
        (VRPLIB.replace("\n3 3\n", "\n2 3\n"), "line 16: node 2 is in DEMAND_SECTION twice"),
        (VRPLIB.replace("\n1 0\n", "\n1 2\n"), "line 14: the depot's demand is 2"),
        (VRPLIB.replace("\n3 3\n", "\n3 -3\n"), "line 16: a demand is -3"),
        (VRPLIB.replace("\n-1", "\n2\n-1"), "line 19: DEPOT_SECTION lists 2 depots"),
        (VRPLIB[: VRPLIB.index("DEPOT")], "line 18: the file seems cut off"),
        (with_line("CAPACITY: 11"), "line 19: CAPACITY is given twice"),
        (with_line("BACKHAUL_SECTION\n2 -1"), "line 19: 'BACKHAUL_SECTION' is not a keyword that is read"),
        (with_line("EDGE_WEIGHT_SECTION\n1"), "line 19: EDGE_WEIGHT_SECTION needs the EDGE_WEIGHT_TYPE EXPLICIT"),
        (explicit("LOWER_ROW", range(15)), "has 15 numbers, and must have 10 as the LOWER_ROW of 5 nodes"),
        (explicit("FUNCTION", []), "the EDGE_WEIGHT_FORMAT 'FUNCTION' is not read"),
    ],
    ids=lambda value: value[:30] if len(value) < 90 else "",
)
def test_a_refusal_names_line_and_cause(read, text, message):
    with pytest.raises(scf.InputError, match=rf"file.*{re.escape(message)}"):
        read(text)


def test_vehicles_is_for_routing_and_within_the_fleet(read):
    with pytest.raises(scf.InputError, match="the fleet has only 3"):
        read(SOLOMON, vehicles=4)
    with pytest.raises(scf.InputError, match="vehicles is only for the solomon or vrplib format"):
        read("1\n5\n3\n", "binpack", vehicles=1)


@pytest.mark.parametrize(("format", "text"), [("solomon", SOLOMON), ("vrplib", with_line("DISTANCE: 40"))])
def test_a_damaged_file_is_read_or_refused(read, format, text):
    chance, words, refused = random.Random(0), re.split(r"(\s+)", text), 0
    for _ in range(200):
        damaged = words.copy()
        damaged[chance.randrange(len(words))] = chance.choice(["", "-1", ".5", "1e15", "1e-9", "x", ":", *words])
        try:
            read("".join(damaged[: chance.choice([None, None, chance.randrange(len(words))])]), format)
        except scf.InputError:
            refused += 1
    assert 0 < refused < 200


@pytest.mark.parametrize(
    ("paths", "fault"),
    [
        ([[1, 3], [2]], "exactly once"),
        ([[1, 3, 4], [2]], "overloaded"),
        ([[1, 2], [3, 4]], "late"),
        ([[1], [2], [3], [4]], "too many"),
    ],
)
def test_the_separate_checker_refuses_wrong_routes(paths, fault, tmp_path):
    (tmp_path / "file").write_text(SOLOMON)
    with pytest.raises(WrongAnswer, match=fault):
        value_of(Case("solomon", tmp_path / "file", 53.8), {"paths": paths})


def test_the_benchmark_refuses_false_claims(tmp_path):
    (tmp_path / "file").write_text(VRPLIB)
    case, best, worse = Case("vrplib", tmp_path / "file", 53, 53), [[1, 4], [2, 3]], [[1], [2, 3], [4]]
    assert fault_of(case, Run(1, best, 53, bound=53, is_proven=True)) == ""
    assert "bound excludes" in fault_of(case, Run(1, worse, 58, bound=55))
    assert "cost 58.0, not 53" in fault_of(case, Run(1, worse, 53))
    assert "worse solution optimal" in fault_of(case, Run(1, worse, 58, is_proven=True))


@pytest.mark.parametrize(
    ("name", "vehicles", "optimum"), [("cvrp/P-n16-k8.vrp", 8, 450), ("vrptw/C101.txt", None, 827.3)]
)
def test_a_public_file_has_its_published_optimum(data, name, vehicles, optimum):
    assert answer(scf.read(data / f"{name}.gz", vehicles=vehicles))[0] == optimum
