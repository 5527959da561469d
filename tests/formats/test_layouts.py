"""Layouts that are published beside the usual ones, files that look like others, and files that are cut off."""

import itertools
import json
import random

import pytest

import scfsolver as scf
from scfsolver._cli import main
from support.sample_files import SAMPLES

PISINGER = "knapPI_3_3_10_1\nn 3\nc 6\nz 9\ntime 0.00\n1,6,4,0\n2,5,3,1\n3,4,3,1\n-----\n\n"
ORLIB = " t3_00\n 1.0 4 2\n0.7\n0.1\n0.2\n0.35\n"


@pytest.fixture
def read(tmp_path):
    def read(text, format=None, **options):
        (tmp_path / "file").write_text(text)
        return scf.read(tmp_path / "file", format, **options)

    return read


@pytest.mark.parametrize(
    ("text", "format", "objective"),
    [
        (PISINGER, "knapsack", 9),
        (PISINGER.replace(",", ";").replace("n 3", "n 3;;;").replace("5;3", "5,5;3"), "knapsack", 9.5),
        ("1\n" + ORLIB, "binpack", 2),
        (ORLIB, "binpack", 2),
        ("3\n0.3\n0.1\n0.1\n0.1\n", "binpack", 1),
        (SAMPLES["csplib"].text, "csplib", 6),
        ("p min 2 2\nn 1 9\nn 2 -9\na 1 2 0 4 1\na 1 2 2 -1 3\n", "dimacs", 19),
    ],
)
def test_a_published_layout_is_found(read, text, format, objective):
    for given in (None, format):
        result = scf.solve(read(text, given))
        assert (result.objective, result.to_dict()["input"]) == (objective, {"format": format})


@pytest.mark.parametrize(("text", "line"), [(PISINGER * 3, 11), ("3\n" + ORLIB * 3, 8)])
def test_one_of_several_instances_is_not_chosen(read, text, line):
    with pytest.raises(scf.InputError, match=f"line {line}: the second of 3 instances"):
        read(text)


@pytest.mark.parametrize("format", [None, "knapsack"])
@pytest.mark.parametrize(
    ("text", "layout"),
    [
        ("3 20\n9 8 7\n5 4 3\n", "a row of profits"),
        ("4\n90\n19 18 17 16\n5 4 3 2\n", "a row of profits"),
        ("4\n9 8 7 6\n5 4 3 2\n9\n", "a row of profits"),
        ("5 9\n9 8 7\n6 5\n\n5 4 3\n2 1\n", "a row of profits"),
        ("3\n9 5\n8 4\n7 3\n8\n", "the budget last"),
    ],
)
def test_another_layout_of_a_knapsack_is_not_read_as_pairs(read, text, layout, format):
    with pytest.raises(scf.InputError, match=layout):
        read(text, format)


@pytest.mark.parametrize("text", ["2\n10\n7 9\n5 4\n", "2 10\n7 1\n5 2\n"])
def test_cutting_stock_is_not_taken_for_a_knapsack(read, text):
    with pytest.raises(scf.InputError, match="knapsack or cutstock"):
        read(text)


@pytest.mark.parametrize("name", sorted(SAMPLES.keys() - {"csp", "knapsack with marks"}))
def test_a_file_that_is_cut_off_after_a_line_is_refused(read, name):
    lines = SAMPLES[name].text.splitlines(keepends=True)
    for kept, format in itertools.product(range(1, len(lines)), (None, SAMPLES[name].format)):
        with pytest.raises(scf.InputError):
            read("".join(lines[:kept]), format)


@pytest.mark.parametrize("text", ["4 10\n6 4\n5 3\n", "4\n10\n6 4\n5 3\n"])
def test_half_of_the_pairs_are_not_taken_for_weights(read, text):
    with pytest.raises(scf.InputError, match=r"binpack or a knapsack .* cut off"):
        read(text)


def csp_lines(seed, tasks=30):
    chance = random.Random(seed)
    times = [(start, start + chance.randint(20, 90)) for start in sorted(chance.sample(range(1200), tasks))]
    pairs = itertools.permutations(enumerate(times, 1), 2)
    arcs = [f"{i} {j} 5" for (i, a), (j, b) in pairs if a[1] <= b[0] and b[1] - a[0] <= 480 and chance.random() < 0.5]
    return [f"{tasks} 480", *(f"{start} {finish}" for start, finish in times)], arcs


@pytest.mark.parametrize("seed", range(20))
def test_a_csp_file_that_lacks_many_arcs_is_refused(read, seed):
    tasks, arcs = csp_lines(seed)
    assert read("\n".join(tasks + arcs), crews=12).warnings == ()
    half = arcs[: len(arcs) // 2]
    for kept in ([], half):
        with pytest.raises(scf.InputError, match="seems cut off"):
            read("\n".join(tasks + kept), crews=12)
    assert read("\n".join(tasks + half + half[-1:]), crews=12).warnings == ()


def test_a_csp_file_that_may_lack_arcs_keeps_the_doubt(read):
    tasks = [f"{10 * task} {10 * task + 5}" for task in range(7)]
    arcs = [f"{tail} {head} 1" for tail, head in itertools.combinations(range(1, 8), 2) if tail < 3]
    with pytest.warns(scf.InputWarning, match="11 arcs stop at task 2 of 7"):
        assert len(read("\n".join(["7 100", *tasks, *arcs]), crews=5).warnings) == 1


def test_every_summary_gives_the_format_and_its_counts(tmp_path, capsys):
    path, stored = str(SAMPLES["csp"].save(tmp_path)), tmp_path / "result.json"
    said = "csp: 4 tasks, 4 arcs, 2 crews"
    result = scf.solve(scf.read(path, crews=2))
    assert said in str(result)
    assert said in result._repr_html_()
    assert main(["solve", path, "--crews", "2", "--json", str(stored)]) == 0
    assert main(["check", path, str(stored)]) == 0
    assert capsys.readouterr().out.count(said) == 2
    assert json.loads(stored.read_text())["counts"] == {"tasks": 4, "arcs": 4, "crews": 2}
