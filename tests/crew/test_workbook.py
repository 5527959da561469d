import datetime
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.styles import Font
from openpyxl.utils.datetime import MAC_EPOCH

import scfsolver as scf
from scfsolver._cli import main
from scfsolver.crew import _workbook_parts
from scfsolver.crew._load import load

STORED = Path(__file__).parent / "stored"
BASE = {"sign_on": 10, "sign_off": 10, "max_stretch": 300, "min_break": 30, "min_transfer": 8, "max_wait": 90}
SHEETS = {
    "Tasks": [
        ["Winter timetable"],
        [],
        ["Task", "Vehicle", "From", "Departure", "To", "Arrival", "Rideable"],
        ["T1", 42, "Zürich", datetime.time(22, 7), "Bern", 23.05 / 24, False],
        ["T2", 42, "Bern", datetime.timedelta(hours=24, minutes=10), "Zürich", 25.1 / 24],
    ],
    "groups": [["group", "depot", "shift_cost", "minute_cost"], ["G", "Zürich", 1000, 1.125]],
    "travel": [["from", "to", "minutes"], ["Bern", "Zürich", datetime.time(1, 15)]],
    "rules": [
        ["Rule", "Value", "Group", "Station", "Work over", "Unit"],
        ["Max spread", datetime.time(10)],
        ["max_spread", 540, "G", None, None, "min"],
        ["min_transfer", "12", None, "Bern"],
        ["break_stations", "Bern | Zürich"],
        ["night", "23:00 - 6:00"],
        ["max_night_spread", 500],
        ["break_totals", 30, None, None, 360],
        ["break_totals", 45, None, None, datetime.time(9)],
        ["ride_cost", "0,1"],
        ["max_driving"],
        ["rides", "Any"],
        *map(list, BASE.items()),
    ],
}
RULES = BASE | {
    "max_spread": 600,
    "group": {"G": {"max_spread": 540}},
    "station": {"Bern": {"min_transfer": 12}},
    "break_stations": ("Bern", "Zürich"),
    "night": ("23:00", "06:00"),
    "max_night_spread": 500,
    "break_totals": ({"work_over": 360, "total": 30}, {"work_over": 540, "total": 45}),
    "ride_cost": 0.1,
    "rides": "any",
}


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    for title, rows in SHEETS.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    tasks = book["Tasks"]
    tasks.merge_cells("A1:G1")
    tasks["F5"].number_format = "h:mm"
    tasks["B4"].number_format = tasks["B5"].number_format = "0000"
    return book


@pytest.fixture
def read(book, tmp_path):
    def read(old=None, new=None):
        """Save the book and read it, with a change to its XML that openpyxl would not make."""
        book.save(draft := tmp_path / "draft.zip")
        with zipfile.ZipFile(draft) as source, zipfile.ZipFile(tmp_path / "day.xlsx", "w") as target:
            for name in source.namelist():
                target.writestr(name, re.sub(old, new, source.read(name)) if old else source.read(name))
        return scf.crew.read(tmp_path / "day.xlsx")

    return read


def assert_as_written(problem):
    assert [(task.vehicle, task.departure, task.arrival, task.rideable) for task in problem.tasks] == [
        ("0042", 1327, 1383, False),
        ("0042", 1450, 1506, True),
    ]
    assert (problem.groups[0].shift_cost, problem.groups[0].minute_cost) == (1000, 1.125)
    assert problem.travel == (scf.crew.Travel("Bern", "Zürich", 75),)
    assert problem.rules == RULES


def test_a_workbook_is_read(book, read):
    assert_as_written(read())
    assert_as_written(read(rb'<dimension ref="[^"]*"', b'<dimension ref="A1:A1"'))
    book.epoch = MAC_EPOCH
    assert_as_written(read())


def test_a_stored_workbook_stays_readable():
    assert_as_written(scf.crew.read(STORED / "workbook-1.xlsx"))


def test_cells_with_dates_and_times(book, read):
    for cell, minutes in {"D4": 1327, "F4": 1383, "D5": 1450, "F5": 1506}.items():
        book["Tasks"][cell] = datetime.datetime(2026, 12, 31) + datetime.timedelta(minutes=minutes)
        book["Tasks"][cell].number_format = "h:mm"
    assert_as_written(read())


def test_a_formula_is_read_by_its_stored_value(book, read):
    book["groups"]["C2"], empty = "=500*2", rb"<v ?/>|<v></v>"
    assert_as_written(read(empty, b"<v>1000</v>"))
    for stored in (b"<v/>", b"<v>0</v>"):
        with pytest.raises(scf.InputError, match="sheet groups, row 2: shift_cost is a formula without a stored value"):
            read(empty, stored)


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "message"),
    [
        ("Tasks", "B4", "#N/A", "row 4: vehicle holds the error #N/A"),
        ("Tasks", "A4", datetime.date(2026, 2, 1), "row 4: task holds the date 2026-02-01"),
        ("Tasks", "F4", datetime.time(0, 10), "row 4: the arrival 00:10 .*24:10"),
        ("groups", "C2", "1.000", "row 2: shift_cost '1.000' is ambiguous"),
        ("rules", "A2", "max_spraed", "row 2: unknown rule 'max_spraed'; did you mean 'max_spread'"),
        ("rules", "B2", "long", "row 2: value 'long' is not a number"),
        ("rules", "C3", None, "row 3: max_spread is already at row 2"),
        ("rules", "D3", "Bern", "row 3: a rule is for a group or for a station"),
        ("rules", "F3", "hours", "row 3: max_spread is in minutes"),
        ("rules", "D4", "Berne", "row 4: unknown station 'Berne'; did you mean 'Bern'"),
        ("rules", "B6", "23:00", "row 6: night must be two times"),
        ("rules", "E8", None, "row 8: work_over is blank"),
    ],
)
def test_a_fault_is_named_with_sheet_row_and_cause(book, read, sheet, cell, value, message):
    book[sheet][cell] = value
    with pytest.raises(scf.InputError, match=f"^[^\n]*day.xlsx, sheet {sheet}, {message}[^\n]*$"):
        read()


def test_merged_cells_are_not_read_as_blank(book, read):
    book["Tasks"].merge_cells("B4:B5")
    with pytest.raises(scf.InputError, match="row 5: the cells B4:B5 are merged"):
        read()
    with pytest.raises(scf.InputError, match="row 5: the cells B4:XFD1048576 are merged"):
        read(b"B4:B5", b"B4:XFD1048576")


def test_what_the_planner_does_not_see_is_named(book, read):
    book["Tasks"].row_dimensions[5].hidden = True
    book["groups"]["F2"] = 7
    book["travel"].sheet_state = "hidden"
    with pytest.warns(scf.InputWarning) as caught:
        assert_as_written(read())
    said = "\n".join(str(warning.message) for warning in caught)
    for words in ("row 5: hidden rows", "row 2: cells without a column name", "sheet is hidden"):
        assert words in said


def test_misnamed_sheets(book, read):
    book["groups"].title, book["travel"].title = "grups", "travle"
    with pytest.raises(scf.InputError, match=r"(?s)groups is needed.*is it 'grups'.*'travle'.*did you mean 'travel'"):
        read()
    book["grups"].title, book["travle"].title = "groups", "Travel times"
    with pytest.raises(scf.InputError, match="'Travel times' would not be read"):
        read()
    book["Travel times"].title = "travel_old"
    with pytest.warns(scf.InputWarning, match="'travel_old' is ignored"):
        assert read().travel == ()


def test_what_is_struck_out_is_not_planned(book, read):
    book["Tasks"]["A1"].font = book["Tasks"]["G5"].font = Font(strike=True)  # a title and a blank
    book["Tasks"]["A4"].font = Font(strike=False)
    assert_as_written(read())
    book["Tasks"]["A5"].font = Font(strike=True)
    with pytest.raises(scf.InputError, match="row 5: task is struck out; delete it"):
        read()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (rb"<fill>.*?</fill>", b"<fill/>"),
        (rb'<family val="2"', b'<family val="34"'),
        (rb'<color theme="1"', b'<color rgb="black"'),
        (rb"<xf ", b'<xf applyMagic="1" '),
        (rb"<cellStyleXfs.*</cellStyleXfs>", b""),
        (rb'(W3CDTF">)[^<]*', rb"\1yesterday"),
        (rb"</sheetData>", b'</sheetData><autoFilter ref="all"/>'),
    ],
)
def test_looks_and_properties_do_not_matter(read, tmp_path, old, new):
    assert_as_written(read(old, new))
    with zipfile.ZipFile(tmp_path / "draft.zip") as unchanged:
        assert any(re.search(old, unchanged.read(name)) for name in unchanged.namelist())


def test_an_error_in_a_column_for_the_reader_does_not_stop_a_plan(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["shift", "group", "task", "depot", "shift_total_cost"])
    book.active.append(["S1", "G", "T1", "#N/A", "#DIV/0!"])
    book.save(tmp_path / "shifts.xlsx")
    [shift] = load(tmp_path / "shifts.xlsx", None).shifts
    assert (shift.tasks, shift.depot, shift.cost) == (("T1",), None, None)


def test_a_strict_workbook_gets_advice(read):
    with pytest.raises(scf.InputError, match=r"day.xlsx: .*Strict.*save it as an ordinary .xlsx"):
        read(rb"schemas.openxmlformats.org/(officeDocument|spreadsheetml)/2006", rb"purl.oclc.org/ooxml/\1")


def test_a_number_stored_with_a_point_is_the_same_name(book, read):
    book["Tasks"]["A4"] = 42
    problem = read(rb"<v>42</v>", b"<v>42.0</v>")
    assert (problem.tasks[0].name, problem.tasks[0].vehicle) == ("42", "0042")


@pytest.mark.parametrize("name", ["IC_x0041_", "_x005F_", "ax005F_b", "_x0041_x0042_", "<r>_x0041_</r>", "a\x01b"])
def test_text_that_looks_escaped_survives_our_own_workbook(name, tmp_path):
    task = {"task": name, "from": "A", "departure": "6:00", "to": "A", "arrival": "7:00"}
    group = {"group": name, "depot": "A", "shift_cost": 1, "minute_cost": 0}
    problem = scf.crew.Problem([task], [group], BASE | {"max_spread": 600, "break_stations": "all", "rides": "any"})
    scf.crew.write(problem, scf.crew.solve(problem), tmp_path)
    [shift] = load(tmp_path / "shifts.xlsx", problem).shifts
    assert (shift.group, shift.tasks) == (name, (name,))


def test_limits(book, read, monkeypatch):
    book["groups"]["XFD2"] = 1
    with pytest.raises(scf.InputError, match="sheet groups: the limit is 256 columns"):
        read()
    monkeypatch.setattr(_workbook_parts, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(scf.InputError, match="unpacks to more than the limit"):
        read()


def test_a_line_break_in_a_name_is_a_space(book, read):
    book["Tasks"]["A4"] = "IC 1\nearly"
    assert read().tasks[0].name == "IC 1 early"


def test_damaged_files(read, tmp_path):
    with pytest.raises(scf.InputError, match="damaged"):
        read(b"<worksheet ", b'<!DOCTYPE worksheet [<!ENTITY a "b">]><worksheet ')
    with pytest.raises(scf.InputError, match="damaged"):
        read(b"</sheetData>", b"")
    for content, message in ((b"task,from", "not an .xlsx workbook"), (b"\xd0\xcf\x11\xe0", "without a password")):
        (tmp_path / "other.xlsx").write_bytes(content)
        with pytest.raises(scf.InputError, match=message):
            scf.crew.read(tmp_path / "other.xlsx")


def test_the_commands_take_a_workbook(book, tmp_path, capsys):
    del book["travel"]
    book["rules"].delete_rows(6, 5)
    book["rules"].delete_rows(3, 2)
    book["Tasks"]["G4"] = None
    book.save(day := str(tmp_path / "day.xlsx"))
    assert main(["crew", day, "--threads", "1", "--json", plan := str(tmp_path / "plan.json")]) == 0
    assert main(["check", day, plan]) == 0
    assert "1223.875" in capsys.readouterr().out.replace(",", "")
