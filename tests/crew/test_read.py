import io
import pickle
import tomllib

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


def times(*texts):
    """Read departures that stand in one table."""
    tasks = [{"task": n, "from": "A", "departure": text, "to": "A", "arrival": text} for n, text in enumerate(texts)]
    rules = tomllib.loads(FILES["rules.toml"]) | {"break_stations": "all"}
    return [task.departure for task in scf.crew.Problem(tasks, [], rules).tasks]


@pytest.mark.parametrize(
    "texts",
    [
        ("6:00", "17:07:00.000", "25h06"),
        ("6:00 AM", "5:07:00 p.m.", "1/1/1900 1:06:00 AM"),
        ("06:00:00 vorm.", "05:07:00 nachm.", "01.01.1900 01:06:00 vorm."),
        ("午前 6:00", "下午5:07:00", "25:06 Uhr"),
        ("\uff16\uff1a00", "17:07", "25:06"),
        ("6.00.00", "5:07 p.\u202fm.", "25 h 06"),
        ("0.25", "0.7131944444444445", "1.0458333333333334"),
        ("0,25", "0,7132", "1,0458"),
        ("1899-12-30 06:00:00", "1899-12-30 17:07:00", "1899-12-31 01:06:00"),
        ("1899-12-31 06:00:00", "1899-12-31 17:07:00", "1900-01-01 01:06:00"),
        ("00.01.1900 06:00", "00.01.1900 17:07", "01.01.1900 01:06"),
        ("2026-03-31T06:00", "2026-03-31T17:07", "2026-04-01T01:06"),
        ("1/2/2026 6:00", "1/2/2026 17:07", "2/2/2026 1:06"),
        ("2/1/26 6:00", "2/1/26 17:07", "2/2/26 1:06"),
        ("0 days 06:00:00", "17:07:00", "1 day, 1:06:00"),
    ],
)
def test_times_as_spreadsheets_save_them(texts):
    assert times(*texts) == [360, 1027, 1506]


def test_twelve_o_clock():
    assert times("12:10 AM", "12:10 PM") == [10, 730]


@pytest.mark.parametrize(
    "texts",
    [
        ("0.25", "1.30"),  # hours and minutes, or days
        ("0.116667", "5.116667"),  # decimal hours
        ("507",),
        ("6.07.26",),
        ("0.21354",),
        ("13:00 PM",),
        ("2026-03-01 06:00", "07:00"),
        ("2026-03-01 06:00", "2026-03-09 06:00"),
        ("2026-02-30 06:00",),
    ],
)
def test_a_time_in_doubt_is_not_guessed(texts):
    with pytest.raises(scf.InputError, match=f"row 0: departure '{texts[0]}'"):
        times(*texts)


@pytest.mark.parametrize(
    ("delimiter", "shift_cost", "minute_cost", "expected"),
    [
        (",", '"1,000"', "1.5", (1000, 1.5)),
        (",", '"$1,250.50"', "1.125", (1250.5, 1.125)),
        (",", "1000", '"1,5"', (1000, 1.5)),
        (";", "1.000", "1,5", (1000, 1.5)),
        (";", "1.250,50 €", "1,125", (1250.5, 1.125)),
        (";", "\uff11\uff12\uff0e\uff15", "1", (12.5, 1)),
        (";", "CHF 2'400.25", "0.85", (2400.25, 0.85)),
        (";", "Fr. 1'200.-", "1.5 CHF", (1200, 1.5)),
        (";", "1.200,- €", "EUR0,5", (1200, 0.5)),
        (";", "1 200,50 kr.", "2 kr", (1200.5, 2)),
        (";", "1 000", "0,125", (1000, 0.125)),
        (";", "1'250.5", "1E+00", (1250.5, 1)),
    ],
)
def test_costs_as_spreadsheets_save_them(tmp_path, delimiter, shift_cost, minute_cost, expected):
    rows = [("group", "depot", "shift_cost", "minute_cost"), ("G", "Bern", shift_cost, minute_cost)]
    _, [group], _ = read(tmp_path, lambda _: "\n".join(map(delimiter.join, rows)), only="groups.csv")
    assert (group.shift_cost, group.minute_cost) == expected


def test_a_protected_name_is_read_back(tmp_path):
    tasks, _, _ = read(tmp_path, lambda text: text.replace("T1,1", "'=T1,'-1").replace("T2", "'s-Hertogenbosch"))
    assert (tasks[0].name, tasks[0].vehicle, tasks[1].name) == ("=T1", "-1", "'s-Hertogenbosch")


def test_a_remark_may_have_lines_but_not_swallow_rows(tmp_path):
    def remark(cell):
        return lambda text: text.replace("skill\n", "skill,x_note\n").replace(",x\n", f",x,{cell}\n")[:-1] + ",\n"

    assert read(tmp_path, remark('"one\ntwo"'), only="tasks.csv")[0][0].extra == {"x_note": "one\ntwo"}
    with pytest.raises(scf.InputError, match=r"line 2: .*closing quote"):
        read(tmp_path, remark('"one'), only="tasks.csv")


AGREEMENT = """max_work = "8:00"
break_totals = [{ work_over = 360, total = 30 }]
night = ["23:00", 06:00:00]
max_night_spread = 500
ride_cost = 0.1
uncovered_cost = 3000
[group.H]
max_night_spread = 400
break_stations = "depots"
[station."Zürich"]
sign_on = 20
"""
FULLER = {
    "tasks.csv": "task,from,departure,to,arrival,drivers,rideable,x_trip\n"
    "T1,Zürich,05:07,Bern,06:03,2,No,007\nT2,Bern,24:10,Zürich,25:06,,,\n",
    "groups.csv": "group,depot,shift_cost,minute_cost,min_shifts,max_shifts,max_average_work\n"
    "G,Zürich,1000,1,1,2,450.5\nH,Yard,900,1,,,7:30\n",
    "travel.csv": "from,to,minutes,cost\nYard,Bern,5,\nBern,Yard,6,12.5\n",
    "rules.toml": FILES["rules.toml"] + AGREEMENT,
}


def read_fuller(folder, *changes):
    for name, text in FULLER.items():
        for file, old, new in changes:
            text = text.replace(old, new) if file == name else text
        (folder / name).write_text(text, "utf-8")
    return scf.crew.read(folder)


def test_what_planners_add_reaches_the_core(tmp_path):
    problem = pickle.loads(pickle.dumps(read_fuller(tmp_path)))
    assert {task: task.extra["x_trip"] for task in problem.tasks}[problem.tasks[0]] == "007"
    assert problem.travel == (scf.crew.Travel("Yard", "Bern", 5, 0), scf.crew.Travel("Bern", "Yard", 6, 12.5))
    native = problem._for_native()
    assert (native["drivers"], native["unrideable"], native["uncovered_cost"]) == ({"T1": 2}, ["T1"], 3000)
    assert native["stations"] == {"Zürich": {"sign_on": 20}}
    totals = ({"work_over": 360, "total": 30},)
    extras = {"max_work": 480, "break_totals": totals, "night": [1380, 360], "max_night_spread": 500, "ride_cost": 0.1}
    assert native["extras"] == extras
    general, own = native["groups"]
    assert (general["min_shifts"], general["max_average_work"], general["rules"]) == (1, 450.5, None)
    assert (own["max_average_work"], own["extras"]) == (450, extras | {"max_night_spread": 400})
    assert own["rules"] == native["rules"] | {"break_stations": ["Yard", "Zürich"]}


def test_a_problems_rules_serve_for_another(tmp_path):
    problem = read_fuller(tmp_path)
    tasks, groups, travel = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("tasks", "groups", "travel"))
    assert scf.crew.Problem(tasks, groups, problem.rules, travel=travel)._for_native() == problem._for_native()


FAULTS = [
    ("tasks.csv", "06:03,2", "06:03,101", "line 2: drivers '101' is not a number from 0 to 100"),
    ("tasks.csv", "No", "maybe", "line 2: rideable 'maybe' is neither yes nor no"),
    ("tasks.csv", "24:10,Zürich,25:06", "23:40,Zürich,00:10", "line 3: .*count on from 24:00: 24:10"),
    ("groups.csv", "1,2,450.5", "3,2,450.5", "line 2: min_shifts 3 is more than max_shifts 2"),
    ("travel.csv", "Bern,5", "Bern,5.5", "line 2: minutes '5.5' is not a whole number"),
    ("travel.csv", "12.5\n", "12.5\nBern,Yard,7,\n", "line 4: travel from 'Bern' to 'Yard' is already at line 3"),
    ("travel.csv", "Bern,Yard,6", "Bern,Bern,6", "line 3: from and to are both 'Bern'"),
    ("rules.toml", "max_work", "max_wrok", "line 10: unknown rule 'max_wrok'; did you mean 'max_work'"),
    ("rules.toml", "total =", "totl =", "line 11: .*did you mean 'total'"),
    ("rules.toml", "06:00:00", '"23:00"', "line 12: night must end at another time"),
    ("rules.toml", "0.1", "nan", "line 14: ride_cost must be a number"),
    ("rules.toml", "group.H", "group.h", "line 16: unknown group 'h'; did you mean 'H'"),
    ("rules.toml", "= 400", "= 4.5", "line 17: max_night_spread must be whole minutes"),
    ("rules.toml", "Zürich", "Zurich", "line 19: unknown station 'Zurich'; did you mean 'Zürich'"),
    ("rules.toml", "sign_on = 20", "max_wait = 20", "line 20: a station cannot have its own max_wait"),
]


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        *FAULTS,
        ("rules.toml", "max_night_spread = 500", "", "line 12: night needs max_night_spread"),
        ("rules.toml", "max_night_spread = 400", "uncovered_cost = 1", "line 17: a group cannot have its own"),
        ("rules.toml", "0.1", "0,1", "line 14.*decimal point"),
        ("rules.toml", '"any"', "any", "line 9.*in quotes"),
        ("rules.toml", '"Zürich"', "Zürich", "line 19.*put the name in quotes"),
    ],
)
def test_a_fault_in_what_planners_add(tmp_path, file, old, new, message):
    with pytest.raises(scf.InputError, match=f"^[^\n]*{file}.*{message}[^\n]*$"):
        read_fuller(tmp_path, (file, old, new))


def test_all_faults_are_listed_at_once(tmp_path):
    together = [fault for fault in FAULTS if "already" not in fault[3]]
    with pytest.raises(scf.InputError, match=f"^{len(together)} faults") as raised:
        read_fuller(tmp_path, *(fault[:3] for fault in together))
    for file, _, _, message in together:
        raised.match(f"{file}, {message}")


def test_a_flood_of_faults_does_not_hide_those_of_other_files(tmp_path):
    flood = "".join(f"U{number},Bern,soon,Bern,09:00,,,\n" for number in range(500))
    with pytest.raises(scf.InputError, match=r"(?s)^21 faults.*the rest was not checked.*max_wrok"):
        read_fuller(tmp_path, ("tasks.csv", "T2,", flood + "T2,"), ("rules.toml", "max_work", "max_wrok"))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("T3,,bern,07:00,bern,08:00,", "'bern' is read as a station of its own; did you mean 'Bern'"),
        ("T3,,Bern,07:00,Zurich,08:00,", "'Zurich' is read as a station of its own; did you mean 'Zürich'"),
        ("T3,,Bern,07:00,Zürihc,08:00,", "no task leaves the station 'Zürihc'; did you mean 'Zürich'"),
        ("T3,,Berne,07:00,Zürich,08:00,", "no task reaches the station 'Berne'; did you mean 'Bern'"),
        ("T3,01,Bern,07:00,Zürich,08:00,", "'01' and '1' are read as two vehicles"),
        ("T3,,Bern,07:00,Zürich,08:00,x.", "no group has the skill 'x.'; did you mean 'x'"),
        ("T3,,Bern,07:00,Zürich,08:00,x;z", r"no group has the skill 'x;z'; did you mean 'x\|z'"),
    ],
)
def test_a_likely_slip_is_named_and_read_as_written(tmp_path, row, message):
    with pytest.warns(scf.InputWarning, match=f"tasks.csv, line 4: {message}"):
        tasks, _, _ = read(tmp_path, lambda text: text + row, only="tasks.csv")
    assert tasks[2].origin == row.split(",")[2]


@pytest.mark.parametrize(
    ("old", "new"), [("05:07,Bern", "05:07,BERN"), ("T1,1,Zürich", "T1,1,zürich"), ("03,x", "03,X")]
)
def test_a_slip_of_case_that_would_strand_a_task_is_mended_and_named(tmp_path, old, new):
    def with_more(text):
        return text + "T3,,Zürich,07:00,Bern,08:00,\n"

    with pytest.warns(scf.InputWarning, match=f"line 2: the .* '{new.split(',')[-1]}' is read as"):
        mended = read(tmp_path, lambda text: with_more(text).replace(old, new), only="tasks.csv")
    assert mended == read(tmp_path, with_more, only="tasks.csv")


def test_the_problem_keeps_every_doubt(tmp_path):
    with pytest.warns(scf.InputWarning) as caught:
        problem = read_fuller(tmp_path, ("tasks.csv", "T2,Bern", "T2,Berne"), ("tasks.csv", "x_trip", "phone"))
    assert [f"{tmp_path.parent}/{doubt}" for doubt in problem.warnings] == [str(w.message) for w in caught]
    assert "'phone'" in problem.warnings[0]
    assert "'Berne'" in problem.warnings[1]
    assert read_fuller(tmp_path).warnings == ()


def test_numbered_and_lettered_stations_are_no_slips(tmp_path):
    rows = "T3,,Siding 1,07:00,Siding 11,08:00,\nT4,,Terminal A,07:00,Terminal B,08:00,\n"
    assert len(read(tmp_path, lambda text: text + rows, only="tasks.csv")[0]) == 4


def test_several_skills_in_one_name_are_not_guessed(tmp_path):
    with pytest.raises(scf.InputError, match=r"line 2: no group has the skill 'x/y'; did you mean 'x\|y'"):
        read(tmp_path, lambda text: text.replace("06:03,x", "06:03,x/y"))


@pytest.mark.parametrize("arrival", ["23:50", "24:05"])
def test_a_vehicle_that_is_listed_as_running_past_midnight_is_refused(tmp_path, arrival):
    header, evening, night = (
        "task,vehicle,from,departure,to,arrival\n",
        f"T1,1,Zürich,22:50,Bern,{arrival}\n",
        "T2,1,Bern,00:10,Zürich,01:06\n",
    )
    with pytest.raises(scf.InputError, match=r"line 3: task T2 at 00:10 .*write 24:10.*list it first"):
        read(tmp_path, lambda _: header + evening + night, only="tasks.csv")
    assert read(tmp_path, lambda _: header + night + evening, only="tasks.csv")[0][0].departure == 10


def test_in_a_shuffled_table_midnight_is_only_a_doubt(tmp_path):
    rows = "T3,2,Bern,23:00,Bern,23:20,\nT4,2,Bern,22:00,Bern,22:50,\nT5,2,Bern,00:10,Bern,01:00,\n"
    with pytest.warns(scf.InputWarning, match="line 4: task T5 at 00:10 is read as early.*write 24:10"):
        read(
            tmp_path,
            lambda text: (
                text.partition("T1")[0] + rows.replace("Bern,23:00", "Zürich,23:00", 1).replace("Bern,01", "Zürich,01")
            ),
            only="tasks.csv",
        )


def test_what_would_be_lost_without_a_word_is_named(tmp_path):
    with pytest.warns(scf.InputWarning, match="travel.csv, line 3: unknown station 'Berne'.*did you mean 'Bern'"):
        read_fuller(tmp_path, ("travel.csv", "Bern,Yard", "Berne,Yard"))
    with pytest.warns(scf.InputWarning, match="tasks.csv, line 1: column 7 has no name"):
        read_fuller(tmp_path, ("tasks.csv", "rideable", ""))


@pytest.mark.parametrize(
    ("file", "right", "wrong"),
    [
        ("groups.csv", "max_average_work", "max_avg_work"),
        ("groups.csv", "max_average_work", "Max. mean work"),
        ("groups.csv", "min_shifts", "min_shift"),
        ("groups.csv", "max_shifts", "max_drivers"),
        ("tasks.csv", "drivers", "driver"),
        ("tasks.csv", "drivers", "num_drivers"),
        ("tasks.csv", "rideable", "ridable"),
        ("travel.csv", "cost", "price"),
    ],
)
def test_a_misnamed_column_is_refused_with_the_nearest_name(tmp_path, file, right, wrong):
    with pytest.raises(scf.InputError, match=f"{file}, line 1: unknown column .*; did you mean '{right}'"):
        read_fuller(tmp_path, (file, right, wrong))


def test_a_misnamed_column_in_python():
    group = {"group": "G", "depot": "A", "shift_cost": 1, "minute_cost": 1, "min_shift": 2}
    with pytest.raises(scf.InputError, match="groups, row 0: unknown column 'min_shift'; did you mean 'min_shifts'"):
        scf.crew.Problem([], [group], tomllib.loads(FILES["rules.toml"]))


def test_a_rule_is_not_lost_as_a_column(tmp_path):
    with pytest.raises(scf.InputError, match="max_work is not a column, but a rule"):
        read_fuller(tmp_path, ("groups.csv", "max_average_work", "max_work"))


def test_a_column_of_people_is_ignored_and_the_advice_says_what_it_does(tmp_path):
    def add(text):
        return text.replace("skill\n", "skill,driver\n").replace(",x\n", ",x,Ada\n")[:-1] + ",\n"

    with pytest.warns(
        scf.InputWarning, match="'driver' is ignored.*x_driver, its values are copied into .* the report"
    ):
        assert read(tmp_path, add, only="tasks.csv") == read(tmp_path)


@pytest.mark.parametrize("name", ["travels.csv", "travle.csv", "Travel times.csv", "travel.csv.txt", "travel.xlsx"])
def test_a_misnamed_travel_file_is_refused(tmp_path, name):
    (tmp_path / name).write_text(FULLER["travel.csv"])
    with pytest.raises(scf.InputError, match=f"'{name}' would not be read; did you mean 'travel.csv'"):
        read(tmp_path)


@pytest.mark.parametrize(("name", "text"), [("travel.csv.bak", FULLER["travel.csv"]), ("travel policy.txt", "Walk.")])
def test_travel_that_is_set_aside_or_no_table_is_only_named(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    with pytest.warns(scf.InputWarning, match=f"'{name}' is ignored"):
        assert len(read(tmp_path)[0]) == 2


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("name", ["Genève", "Ål", "ÄÖÜ", "½", "€", "L\u2019Aquila", "SÃO", "Œuvre", "Šibenik"])
def test_a_short_file_keeps_its_letters(tmp_path, name, encoding):
    groups = f"group,depot,shift_cost,minute_cost\n{name},Bern,1,1"
    assert read(tmp_path, lambda _: groups, encoding, only="groups.csv")[1][0].name == name


def test_a_file_in_two_encodings_is_not_garbled(tmp_path):
    read(tmp_path)
    (tmp_path / "tasks.csv").write_bytes(FILES["tasks.csv"].encode() + "T3,,Bern,7:00,Genève,9:00,\n".encode("cp1252"))
    with pytest.raises(scf.InputError, match=r"tasks.csv, line 2: 'ü' is in UTF-8, and other letters"):
        scf.crew.read(tmp_path)


def test_costs_in_two_currencies_are_not_added(tmp_path):
    with pytest.raises(scf.InputError, match=r"travel.csv, line 3: cost '12.5 €' is in EUR, and an earlier .* CHF"):
        read_fuller(tmp_path, ("groups.csv", "1000", "CHF 1000"), ("travel.csv", "12.5", "12.5 €"))


def test_the_summary_says_what_was_read(tmp_path):
    with pytest.warns(scf.crew.UncoveredWarning):
        plan = scf.crew.solve(read_fuller(tmp_path))
    assert "crew folder: 2 tasks, 2 groups, 2 ways to travel" in str(plan)


def test_file_names_may_have_capitals(tmp_path):
    expected = read_fuller(tmp_path)._for_native()
    for name in FULLER:
        (tmp_path / name).rename(tmp_path / name.title())
    assert scf.crew.read(tmp_path)._for_native() == expected
