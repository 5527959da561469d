"""No name becomes a formula, wherever a spreadsheet splits the lines, and each reads back as it was."""

import csv
import io
import itertools
import unicodedata

import scfsolver as scf
from scfsolver.crew._formulas import protected, unprotected
from scfsolver.crew._gtfs.names import tidy
from support.railways import RULES, group, task

WIDE_EQUALS, WIDE_AT, NO_WIDTH = "\N{FULLWIDTH EQUALS SIGN}", "\N{FULLWIDTH COMMERCIAL AT}", "\N{ZERO WIDTH SPACE}"


def formulas(text):
    cells = (
        cell for delimiter in ",;\t" for row in csv.reader(io.StringIO(text, ""), delimiter=delimiter) for cell in row
    )
    bare = (unicodedata.normalize("NFKC", cell).replace(NO_WIDTH, "").lstrip() for cell in cells)
    return [cell for cell in bare if cell.startswith(("=", "+", "-", "@"))]


def test_every_short_text_is_harmless_and_comes_back():
    for length in range(5):
        for name in map("".join, itertools.product(f"a='\";\t\r {WIDE_AT}", repeat=length)):
            text = io.StringIO()
            csv.writer(text).writerows([[protected(name), "x"], ["x", protected(name)], [tidy(name)]])
            assert (formulas(text.getvalue()), unprotected(protected(name))) == ([], name)


def test_the_sheets_of_a_plan(tmp_path):
    names = ["a\t=1", f"{WIDE_EQUALS}1", f"{NO_WIDTH}+1", "'=1", "=1", "''@1", "a;'-1", "a\r=1", "a\n =1", "'plain"]
    tasks = [task(name, "A", 400 * k // 3, "A", 400 * k // 3 + 30) for k, name in enumerate(names)]
    problem = scf.crew.Problem(tasks, [group(f"{WIDE_AT}G")], RULES)
    plan = scf.crew.solve(problem).to_dict()
    for shift, name in zip(plan["shifts"], ["\t=1", "\r=1", " @1"], strict=False):
        shift["id"] = name
    scf.crew.write(problem, plan, tmp_path)
    assert formulas((tmp_path / "shifts.csv").read_bytes().decode("utf-8-sig")) == []
    for sheet in ("shifts.csv", "shifts.xlsx"):
        assert scf.check(problem, tmp_path / sheet).violations == []
        moved = [shift | {"group": "other"} for shift in plan["shifts"]]
        changes = scf.crew.compare(plan | {"shifts": moved}, tmp_path / sheet, problem=(None, problem)).changes
        assert [change.after for change in changes] == [shift["id"] for shift in plan["shifts"]]
