"""The report in a browser, loaded from a file, with the network blocked."""

import json
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

import scfsolver as scf
from support.railways import RULES, group, task
from support.services import Service, ended

STORED = Path(__file__).with_name("stored")

expect.set_options(timeout=60_000)  # a busy machine must not fail a test


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("chromium is not on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])
        yield browser
        browser.close()


@pytest.fixture
def show(browser, tmp_path):
    """Open a report, and fail if it logs an error or asks for anything but itself."""
    page, path, faults = browser.new_page(offline=True), tmp_path / "report.html", []

    def answer(route):
        if route.request.url == path.as_uri():
            route.continue_()
        else:
            faults.append(route.request.url)
            route.abort()

    def show(html):
        path.write_text(html, encoding="utf-8")
        page.goto(path.as_uri())
        return page

    page.route("**/*", answer)
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text))
    yield show
    page.close()
    assert faults == []


@pytest.fixture
def stored():
    return json.loads((STORED / "plan-1.json").read_text())


def test_shifts_are_drawn_filtered_and_searched(show):
    tasks = [
        task("out", "A", 300, "Zürich", 340),
        task("back", "Zürich", 350, "A", 390, "V7"),
        task("late", "Zürich", 360, "A", 400) | {"x_train": "IC 5"},
        task("round", "B", 600, "B", 700),
        task("again", "B", 730, "B", 830),
    ]
    problem = scf.crew.Problem(tasks, [group("GA", "A"), group("GB", "B")], RULES)
    page = show(scf.crew.report(scf.crew.solve(problem), problem=problem))
    shown = page.locator(".shift:visible")
    expect(page.get_by_role("alert")).to_have_count(0)
    expect(page.locator("#verdict")).to_contain_text("no legal plan costs less: this is the best one")
    expect(page.locator("#depots tfoot td")).to_have_text(["3", "7:45", "2:35", "5:20", "0:40", "69%", "765"])
    expect(page.locator("#convergence .objective")).to_have_count(1)

    page.get_by_label("Depot", exact=True).select_option("B")
    expect(page.locator("#count")).to_have_text("1 of 3 shifts")
    shown.scroll_into_view_if_needed()
    drive, rest = (shown.locator(kind).first.bounding_box() for kind in (".drive", ".break"))
    assert rest["x"] == pytest.approx(drive["x"] + drive["width"], abs=1)
    assert rest["width"] / drive["width"] == pytest.approx(0.3, abs=0.01)
    page.get_by_role("button", name="Clear").click()
    expect(shown).to_have_count(3)

    page.get_by_label("Kind of shift").select_option("ride")
    expect(shown.locator(".ride")).to_have_count(1)
    expect(shown).to_have_count(1)
    page.get_by_label("Kind of shift").select_option("")
    for query, count in [("zurich", 2), ("nowhere", 0), ("v7", 1), ("s3", 1), ("ic 5", 1)]:
        page.get_by_role("searchbox").fill(query)
        expect(shown).to_have_count(count)
    expect(shown.locator(".found")).to_have_attribute("title", re.compile("Drive late"))
    shown.get_by_role("button").press("Enter")
    expect(page.locator(".details")).to_contain_text("06:0006:40DrivelateZürichAIC 5")


def test_a_stored_incomplete_plan_leads_with_that(show, stored):
    page = show(scf.crew.report(stored | {"status": "feasible", "bound": 400.5, "gap": 0.034901}))
    expect(page.locator("main > :first-child")).to_contain_text("This plan is incomplete: 1 task is not covered")
    expect(page.locator("#uncovered tbody")).to_contain_text("can get from its depot to C by 09:00")
    expect(page.locator("#verdict")).to_contain_text("less than 400.50, so a better one could save at most 3.5%")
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
    page.locator("#feature").select_option("locked")
    page.get_by_role("button", name="Mine").click()
    expect(page.locator(".details")).to_contain_text("05:4006:00Taxi or walkBA")


def test_pauses_pay_and_rules_are_shown_as_text(show):
    name = "</script><img src=x>"
    rules = {"pause": [{"name": name, "min": 40}], "limit": [{"name": name, "of": f"count.{name}", "max": 1}]}
    rules["pay"] = [{"name": name, "of": "driving", "rate": 0.5}]
    tasks = [task("out", "A", 300, "B", 340), task("back", "B", 400, "A", 440), task("late", "A", 900, "A", 920)]
    page = show(scf.crew.report(scf.crew.solve(scf.crew.Problem(tasks, [group()], RULES | rules))))
    expect(page.locator("#pay tbody tr").last).to_have_text(f"{name}20:505013.2%")
    expect(page.locator("#rules tbody tr").first).to_have_text(f"{name}at most 1121 shift")
    page.get_by_label("Kind of shift").select_option("pause")
    page.locator(".shift:visible").click()
    expect(page.locator(".track .pause")).to_have_count(1)
    expect(page.locator(".details")).to_contain_text(f"05:4006:40Pause{name}B")
    expect(page.locator(".details")).to_contain_text(f"time1:3595{name}0:4040")
    expect(page.locator("img")).to_have_count(0)


def test_names_stay_text(show):
    name = "</script><img src=x>\"'{{7*7}}<!--"
    tasks = [task(name, name, 60, name, 120, name) | {"x_<img>": name}, task(f"{name}2", name, 60, "far", 120)]
    problem = scf.crew.Problem(tasks, [group(name, name)], RULES)
    with pytest.warns(scf.crew.UncoveredWarning):
        page = show(scf.crew.report(scf.crew.solve(problem), problem=problem, title=name))
    page.locator(".shift").click()
    for place in ("h1", "#uncovered", "#depots", "#group", ".heading", ".details"):
        expect(page.locator(place)).to_contain_text(name)
    expect(page.locator("img")).to_have_count(0)


def test_of_2000_shifts_only_those_in_view_are_drawn_and_all_shown_are_printed(show, stored):
    shifts = [stored["shifts"][1] | {"id": f"S{k}", "group": f"G{k // 100}"} for k in range(2000)]
    page = show(scf.crew.report(stored | {"shifts": shifts}))
    page.evaluate("scrollTo(0, document.body.scrollHeight)")
    page.wait_for_function("() => document.querySelector('.block:last-child .shift:last-child .drive') !== null")
    assert page.locator(".track .drive").count() < 300
    page.locator("#group").select_option("G7")
    assert 3 <= len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) <= 5
    expect(page.locator(".shift:not([hidden]) .drive")).to_have_count(100)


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
        page.get_by_label("Depot", exact=True).select_option("B")
        expect(page.locator("#count")).to_have_text("1 of 2 shifts")
        expect(page.locator(".shift:visible")).to_have_count(1)
        assert page.evaluate("window.origin") == "null"  # so it cannot ask the service for anything
        assert faults == []
