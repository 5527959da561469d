import io

import pandas as pd
import pytest

import scfsolver as scf

FILES = {
    "tasks.csv": "task,vehicle,from,departure,to,arrival,skill\n"
    "T1,1,Zürich,05:07,Bern,06:03,x\nT2,,Bern,24:10,Zürich,25:06,\n",
    "groups.csv": "group,depot,skills,shift_cost,minute_cost,max_shifts\nG,Zürich,x|y,1000,1.5,\nH,Bern,,900,1,4\n",
    "rules.toml": "sign_on = 10\nsign_off = 10\nmax_spread = 600\nmax_stretch = 300\nmin_break = 30\n"
    'min_transfer = 8\nmax_wait = 90\nbreak_stations = ["Bern"]\nrides = "any"\n',
}


def read(folder, change=str, encoding="utf-8", only=".csv"):
    for name, text in FILES.items():
        (folder / name).write_bytes((change(text) if name.endswith(only) else text).encode(encoding))
    problem = scf.crew.read(folder)
    return problem.tasks, problem.groups, dict(problem.rules)


def test_clean_files(tmp_path):
    tasks, groups, rules = read(tmp_path)
    assert [(t.origin, t.departure, t.arrival, t.skills) for t in tasks] == [
        ("Zürich", 307, 363, ("x",)),
        ("Bern", 1450, 1506, ()),
    ]
    assert [(g.skills, g.minute_cost, g.max_shifts) for g in groups] == [(("x", "y"), 1.5, None), ((), 1, 4)]
    assert rules["break_stations"] == ("Bern",)


@pytest.mark.parametrize(
    ("change", "encoding"),
    [
        (str, "utf-8-sig"),
        (str, "cp1252"),
        (lambda text: text.replace("ü", "u\u0308", 1), "utf-8"),
        (lambda text: text.replace(",", "\t"), "utf-16"),
        (lambda text: text.replace("\n", "\r\n"), "utf-8"),
        (lambda text: text.replace(",", ";").replace(".", ","), "utf-8"),
        (lambda text: text.replace(",", " , "), "utf-8"),
        (lambda text: "Winter timetable\n\n" + text.replace("\n", "\n,,,\n"), "utf-8"),
        (lambda text: text.replace("task,", "Task,").replace("shift_cost", "Shift Cost"), "utf-8"),
        (lambda text: text.replace("05:07", "5:07:00"), "utf-8"),
        (lambda text: "\n".join(",".join(line.split(",")[::-1]) for line in text.splitlines()), "utf-8"),
    ],
)
def test_files_as_people_save_them(tmp_path, change, encoding):
    assert read(tmp_path, change, encoding) == read(tmp_path)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("tasks.csv", "06:03,x", "06:03", "line 2: the row has 6 fields"),
        ("tasks.csv", "06:03,x", "06:03,x,y", "line 2: the row has 8 fields"),
        ("tasks.csv", "06:03", "05:00", "line 2: the arrival 05:00 of task T1 is before its departure 05:07"),
        ("tasks.csv", "25:06", "01:06", "line 3: .*count on from 24:00"),
        ("tasks.csv", "05:07", "5.07", "line 2: departure '5.07' is not a time"),
        ("tasks.csv", "05:07", "05:67", "line 2: departure '05:67' is not a time"),
        ("tasks.csv", "05:07", "05:07:30", "line 2: .*not a whole minute"),
        ("tasks.csv", "T2", "T1", "line 3: task T1 is already at line 2"),
        ("tasks.csv", "T2,,Bern", "T2,,", "line 3: from is blank"),
        ("tasks.csv", ",x\n", ',"x\n', "line 2: .*closing quote"),
        ("tasks.csv", "skill", "skills", "line 1: unknown column 'skills'; did you mean 'skill'"),
        ("tasks.csv", "arrival,", "", "line 1: the header lacks the column arrival"),
        ("tasks.csv", FILES["tasks.csv"], "", "line 1: a header"),
        ("groups.csv", "H,Bern", "H,Berne", "line 3: unknown depot 'Berne'.*did you mean 'Bern'"),
        ("groups.csv", "900", "nan", "line 3: shift_cost 'nan' is not a number"),
        ("groups.csv", "900", "-900", "line 3: shift_cost '-900' is not a number from 0"),
        ("groups.csv", ",4", ",4.5", "line 3: max_shifts '4.5' is not a whole number"),
        ("rules.toml", "max_wait", "max_wiat", "line 7: unknown rule 'max_wiat'; did you mean 'max_wait'"),
        ("rules.toml", "= 600", "= -1", "line 3: max_spread must be whole minutes"),
        ("rules.toml", "= 600", "= true", "line 3: max_spread must be whole minutes"),
        ("rules.toml", "= 600", "=", "not valid TOML.*line 3"),
        ("rules.toml", "sign_on = 10\n", "", "the rules lack sign_on"),
        ("rules.toml", "Bern", "Basel", "line 8: unknown break station 'Basel'"),
        ("rules.toml", "any", "some", "line 9: rides must be one of"),
    ],
)
def test_a_fault_is_named_with_file_line_and_cause(tmp_path, file, old, new, message):
    with pytest.raises(scf.InputError, match=f"{file}.*{message}"):
        read(tmp_path, lambda text: text.replace(old, new), only=file)


def test_a_column_of_remarks_is_ignored(tmp_path):
    with pytest.warns(scf.InputWarning, match="'remarks' is ignored"):
        assert read(tmp_path, lambda text: text.replace("\n", ",remarks\n")) == read(tmp_path)


def test_a_no_break_space_is_a_space(tmp_path):
    tasks, _, _ = read(tmp_path, lambda text: text.replace("T1,1,", "T1,IC\u00a01,"))
    assert tasks[0].vehicle == "IC 1"


def test_a_number_that_may_have_a_thousands_mark_is_not_guessed(tmp_path):
    with pytest.raises(scf.InputError, match=r"line 2: shift_cost '1.000' is ambiguous"):
        read(tmp_path, lambda text: text.replace(",", ";").replace("1000", "1.000"))


def test_data_frames_give_the_same_problem(tmp_path):
    tasks, groups, rules = read(tmp_path)
    problem = scf.crew.Problem(*(pd.read_csv(io.StringIO(FILES[name])) for name in ("tasks.csv", "groups.csv")), rules)
    assert (problem.tasks, problem.groups) == (tasks, groups)
