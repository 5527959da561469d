"""The report in a browser."""

import itertools
import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

import scfsolver as scf
from support.browser import MARKUP, TABLET, fits_the_window, printed_pages
from support.railways import RULES, group, task
from support.services import Service, ended

STORED = Path(__file__).with_name("stored")


@pytest.fixture
def stored():
    return json.loads((STORED / "plan-1.json").read_text())


@pytest.fixture(scope="module")
def day():
    """S1 drives T10 and T1, S2 rides T10 and drives T100, and S3 and S4 share V1."""
    tasks = [
        task("T10", "A", 300, "Zürich", 340, "V7"),
        task("T1", "Zürich", 342, "A", 390, "V7"),
        task("T100", "Zürich", 360, "A", 400) | {"x_train": "IC 5"},
        task("round", "B", 600, "B", 700, "V1") | {"x_kind": "pull-out"},
        task("again", "B", 730, "B", 830, "V1"),
        task("night", "B", 1400, "B", 1460, "V1"),
    ]
    problem = scf.crew.Problem(tasks, [group("GA", "A"), group("GB", "B")], RULES)
    own = [("GA", ["T10", "T1"], []), ("GA", ["T10", "T100"], ["T10"])]
    locks = [{"id": f"S{k}", "group": g, "tasks": t, "rides": r, "locked": True} for k, (g, t, r) in enumerate(own, 1)]
    return scf.crew.report(scf.crew.solve(problem, initial=locks), problem=problem)


def names(page):
    return page.locator(".row:visible th button")


def test_the_overview_leads_to_the_shifts_behind_its_figures(show, day):
    page = show(day)
    expect(page.get_by_role("alert")).to_have_count(0)
    expect(page.locator("#verdict")).to_contain_text("costs less: this is the best one")
    expect(page.locator("#depots tfoot td")).to_have_text(["4", "9:00", "2:15", "6:28", "0:40", "72%", "940"])
    expect(page.locator("#staffing .duty")).to_have_count(1)
    page.locator("#depots").get_by_role("link", name="B", exact=True).click()
    expect(page.locator("#shifts .chosen")).to_have_text("2 of 4 shifts depot B")
    drive, rest = (page.locator(f".shift {kind}").first.bounding_box() for kind in (".empty", ".break"))
    assert rest["x"] == pytest.approx(drive["x"] + drive["width"], abs=1)
    assert rest["width"] / drive["width"] == pytest.approx(0.3, abs=0.01)
    page.go_back()
    page.locator("#rules tr", has_text="max_spread").get_by_role("link").click()
    expect(names(page)).to_have_text(["S3", "S2", "S1", "S4"])


def test_exact_matches_come_first(show, day):
    page = show(day, "#shifts")
    text = page.locator("#shifts").get_by_label("Filter", exact=True)
    for query, found in [("zurich", "12"), ("nowhere", ""), ("v1", "34"), ("ic 5", "2"), ("igh", "4"), ("t1", "1")]:
        text.fill(query)
        expect(names(page)).to_have_text([f"S{k}" for k in found])
    expect(page.locator(".found")).to_have_attribute("title", re.compile("Drive T1\n"))
    page.get_by_label("Also show 1 shift where").check()
    expect(names(page)).to_have_text(["S1", "S2"])

    page.get_by_label("Find", exact=True).fill("t1")
    expect(page.locator("#results h2")).to_have_text("3 results for “t1”, 1 exact")
    expect(page.locator("#results td:first-child")).to_have_text(["T1", "T10", "T100"])
    expect(page.locator("#results tbody tr").first).to_contain_text(
        "05:42\N{EN DASH}06:30 Zürich → A. Driver: S1, vehicle V7"
    )


def test_shifts_are_sorted_filtered_and_summed_by_their_measures(show, day):
    page = show(day, "#shifts")
    shifts = page.locator("#shifts")
    shifts.get_by_label("Show", exact=True).select_option(label="Show: times")
    expect(page.locator(".shift").nth(2).locator("td")).to_have_text(
        ["09:50", "13:55", "4:05", "3:35", "3:20", "4:05", "82%"]
    )
    expect(shifts.locator("tfoot tr").first).to_have_text("Total9:008:306:289:00")
    shifts.get_by_role("button", name="Driving", exact=True).click()
    expect(names(page)).to_have_text(["S3", "S1", "S4", "S2"])
    page.keyboard.press("Enter")
    expect(names(page)).to_have_text(["S2", "S4", "S1", "S3"])

    shifts.get_by_label("Filter by a measure").select_option("stretch")
    for typed, found in [("1:50", "23"), ("105", "213"), ("long", "2413")]:
        shifts.get_by_label("Longest stretch at least").fill(typed)
        expect(names(page)).to_have_text([f"S{k}" for k in found])
    expect(shifts.locator(".fault")).to_contain_text("“long” is ignored: type a duration")
    shifts.get_by_label("At the time").fill("24:10")
    expect(names(page)).to_have_text(["S4"])
    shifts.get_by_role("button", name="Clear").click()
    expect(names(page)).to_have_count(4)
    shifts.get_by_label("Kind of shift").select_option("ride")
    names(page).click()
    expect(page.locator(".details tbody tr").nth(1)).to_have_text("05:0005:40RideV7AZürichT10 driven by S1")


def test_the_keyboard_leads_from_a_task_to_its_vehicle_and_its_drivers(show, day):
    page = show(day)
    page.keyboard.type("/again\n")
    expect(page.locator("#sheet h2")).to_have_text("Task again")
    page.locator("#sheet .facts").get_by_role("link", name="V1").press("Enter")
    expect(page.locator("#sheet tbody tr")).to_have_text(
        [
            "10:0011:40BBround (pull-out)S3",
            "12:1013:50BBagainS3",
            "S3 hands over to S4 at B, 13:50\N{EN DASH}23:20",
            "23:2024:20BBnightS4",
        ]
    )
    page.keyboard.press("Escape")
    expect(page.locator("#sheet h2")).to_have_text("Task again")
    page.keyboard.type("/zur")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.locator("#sheet tbody tr").first).to_have_text("05:40Arrives from AT10V7S1")

    page.get_by_role("link", name="Shifts", exact=True).press("Enter")
    for key in ("Tab", "ArrowDown", "End", "ArrowUp", "Enter"):
        page.keyboard.press(key)
    expect(page.locator(".details tbody").first.locator("tr")).to_have_text(
        [
            "09:5010:00Sign onB10 min",
            "First task of the vehicle",
            "10:0011:40Pull-outV1BBround",
            "11:4012:10BreakB30 min",
            "12:1013:50DriveV1BBagain",
            "Hand over to S4, who leaves at 23:20",
            "13:5013:55Sign offB5 min",
        ]
    )
    page.keyboard.press("Escape")
    expect(page.locator(".details")).to_have_count(0)


def test_on_a_tablet_every_view_fits_and_the_hours_can_be_read(show, day):
    page = show(day)
    page.set_viewport_size(TABLET)
    for view in ("overview", "vehicles", "shift=S3", "task=T1", "station=A", "find=t", "shifts"):
        page.evaluate("view => { location.hash = view }", view)
        page.wait_for_function("view => current === `#${view}`", arg=view)
        assert fits_the_window(page), view
        boxes = [label.bounding_box() for label in page.locator(".axis:visible").first.locator("span").all()]
        assert all(one["x"] + one["width"] + 4 < other["x"] for one, other in itertools.pairwise(boxes)), view
    assert len(boxes) >= 7
    page.locator("#shifts").get_by_label("First hour").select_option(label="From 05:00")
    page.locator("#shifts").get_by_label("Last hour").select_option(label="to 07:00")
    expect(page.locator("#shifts .axis span").nth(1)).to_have_text("05:15")
    expect(page.locator("#shifts .track .drive")).to_have_text(["T10", "T1", "T100"])


def test_a_stored_incomplete_plan_leads_with_that(show, stored):
    page = show(scf.crew.report(stored | {"status": "feasible", "bound": 400.5, "gap": 0.034901}))
    expect(page.locator("main > :first-child")).to_contain_text("This plan is incomplete: 1 task is not covered")
    expect(page.locator("#verdict")).to_contain_text("less than 400.50, so a better one could save at most 3.5%")
    page.get_by_role("alert").get_by_role("link").click()
    expect(page.locator(".why:visible")).to_contain_text("can get from its depot to C by 09:00")
    expect(page.locator(".remedy:visible")).to_contain_text("Add a taxi or a walk")
    expect(page.locator(".shift").first).to_contain_text("-00:05")


def test_travel_locks_and_the_charge_for_uncovered_tasks_are_shown(show, tmp_path):
    tasks = [task("out", "A", 300, "B", 340), task("dear", "A", 900, "A", 1000)]
    taxi = [{"from": "B", "to": "A", "minutes": 20, "cost": 5}]
    problem = scf.crew.Problem(tasks, [group()], RULES | {"uncovered_cost": 50}, travel=taxi)
    (tmp_path / "own.csv").write_text("shift,group,task,locked\nMine,G,out,yes\n")
    with pytest.warns(scf.crew.UncoveredWarning):
        page = show(scf.crew.report(scf.crew.solve(problem, initial=tmp_path / "own.csv")))
    expect(page.locator("#figures dl > div").first).to_have_text("Cost23050 of it for uncovered tasks")
    expect(page.locator("#verdict")).to_contain_text("no legal plan that keeps the locked shifts")
    page.get_by_role("link", name="Shifts", exact=True).click()
    page.get_by_label("Kind of shift").select_option("locked")
    page.get_by_role("button", name="Mine").click()
    expect(page.locator(".details")).to_contain_text("05:4006:00Taxi or walkBA")


def test_pauses_pay_and_rules_are_shown_as_text(show):
    name = "</script><img src=x>"
    rules = {"pause": [{"name": name, "min": 40}], "limit": [{"name": name, "of": f"count.{name}", "max": 1}]}
    rules["pay"] = [{"name": name, "of": "driving", "rate": 0.5}]
    tasks = [task("out", "A", 300, "B", 340), task("back", "B", 400, "A", 440), task("late", "A", 900, "A", 920)]
    problem = scf.crew.Problem(tasks, [group()], RULES | rules)
    page = show(scf.crew.report(scf.crew.solve(problem), problem=problem))
    expect(page.locator("#pay tbody tr").last).to_have_text(f"{name}20:505013.2%")
    expect(page.locator("#rules tbody tr").first).to_have_text(f"{name}at most 1121 shift Nearest first")
    page.get_by_role("link", name="Shifts", exact=True).click()
    page.get_by_label("Kind of shift").select_option("pause")
    page.locator(".shift:visible").click()
    expect(page.locator(".track .pause")).to_have_count(1)
    expect(page.locator(".details")).to_contain_text(f"05:4006:40PauseB{name}, 60 min")
    expect(page.locator(".details")).to_contain_text(f"time1:3595{name}0:4040")
    expect(page.locator("img")).to_have_count(0)


def test_names_stay_text(show):
    name = MARKUP
    tasks = [task(name, name, 60, name, 120, name) | {"x_<img>": name}, task(f"{name}2", name, 130, "far", 150, name)]
    problem = scf.crew.Problem(tasks, [group(name, name)], RULES)
    with pytest.warns(scf.crew.UncoveredWarning):
        page = show(scf.crew.report(scf.crew.solve(problem), problem=problem, title=name), "#shifts")
    page.locator(".shift").click()
    for place in ("h1", ".remedy", "#depots", "[name=group]", ".heading", ".details"):
        expect(page.locator(place)).to_contain_text(name)
    for row, kind in enumerate(["Vehicle", "Station", "Task"]):
        page.get_by_label("Find", exact=True).fill(name)
        page.locator("#results td:first-child a").nth([0, 1, 4][row]).click()
        expect(page.locator("#sheet h2")).to_have_text(f"{kind} {name}")
        expect(page.locator("img")).to_have_count(0)
    page.locator("#sheet .warning").click()
    expect(page.locator("#sheet .alert")).to_contain_text(f"Add a taxi or a walk from far to {name}")


def test_of_2000_shifts_only_those_in_view_are_drawn_and_what_shows_is_printed(show, stored):
    text = json.dumps(stored["shifts"][1])
    for name in stored["shifts"][1]["tasks"]:
        text = text.replace(f'"{name}"', f'"{name}/#"')
    shifts = [json.loads(text.replace("#", str(k))) | {"id": f"S{k}", "group": f"G{k // 100}"} for k in range(2000)]
    page = show(scf.crew.report(stored | {"shifts": shifts}), "#shifts")
    names(page).first.press("End")
    expect(page.get_by_role("button", name="S1999")).to_be_in_viewport()
    assert page.locator(".shift").count() < 300
    page.get_by_label("Group", exact=True).select_option("G7")
    page.evaluate(
        "addEventListener('beforeprint', () => (window.printed = document.querySelectorAll('.shift').length))"
    )
    assert 3 <= printed_pages(page, prefer_css_page_size=True) <= 4
    assert page.evaluate("window.printed") == 100
    page.get_by_label("Find", exact=True).fill("S7")
    page.keyboard.press("Enter")
    assert printed_pages(page, prefer_css_page_size=True) == 1


def test_an_infeasible_problem_gets_its_explanation():
    problem = scf.crew.Problem([task("round", "A", 60, "A", 120)], [group(max_shifts=0)], RULES)
    html = scf.crew.report(scf.crew.solve(problem))
    assert all(words in html for words in ("No plan is possible", "max_shifts"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"shifts": [{"group": "G", "tasks": ["out"]}]}, "a solver's result is needed"),
        ({"shifts": [{"group": "G", "tasks": [], "activities": [{}]}]}, "shift 1: 'kind' is missing"),
        ({"history": [3]}, "history: each event must be an object"),
        ({"format_version": 2}, "format_version is 2"),
    ],
)
def test_a_damaged_result_is_refused(stored, change, message):
    with pytest.raises(scf.InputError, match=message):
        scf.crew.report(stored | change)


def test_the_report_works_under_the_policy_that_the_service_sends(browser, tmp_path):
    problem = scf.crew.Problem(
        [task("a", "A", 300, "A", 400), task("b", "B", 300, "B", 400)], [group("GA", "A"), group("GB", "B")], RULES
    )
    with Service(tmp_path, "--jobs", 1) as service, browser.new_page() as page:
        faults = []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: faults.append(message.text))
        ended(job := service.client.submit(problem))
        page.goto(f"{service.url}/v1/jobs/{job.id}/report")
        page.get_by_role("link", name="Shifts", exact=True).click()
        page.get_by_label("Depot", exact=True).select_option("B")
        expect(page.locator("#shifts .count")).to_have_text("1 of 2 shifts")
        expect(page.locator(".shift:visible")).to_have_count(1)
        page.get_by_label("Find", exact=True).fill("a")
        page.keyboard.press("Enter")
        expect(page.locator("#sheet h2")).to_have_text("Task a")
        assert page.evaluate("window.origin") == "null"  # so it cannot ask the service for anything
        page.goto(f"{service.url}/v1/jobs/{job.id}/cards")
        page.get_by_label("Depot").select_option("B")
        expect(page.locator(".card:visible .drive")).to_have_text("05:0006:40DriveBBb")
        assert job.cards().count("<article") == 2
        assert faults == []
