"""Duty cards, in a browser and on paper."""

import pytest
from playwright.sync_api import expect

import scfsolver as scf
from support.browser import MARKUP, TABLET, fits_the_window, printed_pages
from support.railways import RULES, group, task


def planned(tasks, shifts, rules=None, *, depot="A", travel=None):
    """Return a problem, and the plan that keeps some shifts, each given by its tasks, with ~ before a ridden one."""
    problem = scf.crew.Problem(tasks, [group(depot=depot)], RULES | (rules or {}), travel=travel)
    locks = [
        {"id": name, "group": "G", "locked": True, "tasks": [own.lstrip("~") for own in names]}
        | {"rides": [own[1:] for own in names if own.startswith("~")]}
        for name, names in shifts.items()
    ]
    return problem, scf.crew.solve(problem, initial=locks, threads=1)


def lines(page, shift):
    rows = page.locator(f"[data-shift='{shift}'] tbody tr")
    return rows.evaluate_all(
        "rows => rows.map(r => [...r.cells].map(c => c.textContent.trim()).filter(Boolean).join('|'))"
    )


def test_a_card_tells_the_whole_day(show):
    tasks = [
        task("out", "A", 5, "B", 40, "V1") | {"x_kind": "pull-out"},
        task("on", "B", 42, "A", 80, "V1"),
        task("more", "A", 85, "B", 120, "V1"),
        task("last", "B", 130, "C", 150, "V1"),
        task("other", "A", 110, "B", 124, "V2"),
        task("home", "B", 135, "A", 160, "V2"),
    ]
    shifts = {"Early": ["out", "on", "other", "last"], "Late": ["more", "home"], "Spare": ["~more", "~home"]}
    taxi = [{"from": "C", "to": "A", "minutes": 20, "cost": 777}]
    rules = {"pay": [{"name": "night", "of": "driving", "rate": 0.1}], "min_paid": 120}
    page = show(scf.crew.cards(*planned(tasks, shifts, rules, travel=taxi)))
    assert lines(page, "Early") == [
        "23:55*|00:05|Sign on|A|10 min",
        "First task of the vehicle",
        "00:05|00:40|Pull-out|V1|A|B|out",
        "00:42|01:20|Drive|V1|B|A|on",
        "Hand over to Late, who leaves at 01:25",
        "01:20|01:50|Break|A|30 min",
        "First task of the vehicle",
        "01:50|02:04|Drive|V2|A|B|other",
        "Hand over to Late, who leaves at 02:15",
        "Take over from Late, who arrives at 02:00",
        "02:10|02:30|Drive|V1|B|C|last",
        "Last task of the vehicle",
        "02:30|02:50|Taxi or walk|C|A|20 min",
        "02:50|02:55|Sign off|A|5 min",
    ]
    assert lines(page, "Spare")[1] == "01:25|02:00|Ride|V1|A|B|more driven by Late"
    expect(page.locator(".key").first.locator("dd")).to_have_text(["23:55* the day before", "02:55", "3:00"])
    expect(page.locator("footer").first).to_contain_text("Premium, night0:11")
    expect(page.locator("footer").last).to_contain_text("Paid up to the guarantee0:30")
    expect(page.locator("main")).not_to_contain_text("777")


def test_a_card_tells_of_a_second_driver_and_of_a_missing_one(show):
    tasks = [
        task("fed", "B", 200, "A", 290, "V") | {"drivers": 0},
        task("both", "A", 300, "A", 340, "V") | {"drivers": 2},
        task("lost", "A", 350, "far", 400, "V"),
    ]
    with pytest.warns(scf.crew.UncoveredWarning):
        page = show(scf.crew.cards(*planned(tasks, {"One": ["both"], "Two": ["both"]})))
    assert lines(page, "One")[1:4] == [
        "The vehicle is due at 04:50, with a driver from outside this plan",
        "05:00|05:40|Drive|V|A|A|both with Two",
        "The vehicle goes on at 05:50, but no driver is planned for that",
    ]
    expect(page.get_by_role("alert")).to_contain_text("leaves 1 task without a driver")


def test_each_card_is_one_page_however_long_its_shift(show):
    depot, tasks, shifts = "Central Station, Stand 12", [], {}
    for count in (1, 30, 60, 110):
        shifts[f"S{count}"] = [f"{count}/{k}" for k in range(count)]
        tasks += [task(f"{count}/{k}", depot, 300 + 6 * k, depot, 305 + 6 * k, f"V{count}") for k in range(count)]
    tasks.append(task("W" * 400, depot, 1430, depot, 1450))
    page = show(scf.crew.cards(*planned(tasks, shifts, {"max_spread": 700, "max_stretch": 700}, depot=depot)))
    page.set_viewport_size(TABLET)
    assert fits_the_window(page)
    assert [printed_pages(page, format=paper) for paper in ("A4", "Letter")] == [5, 5]
    sizes = page.locator(".sheet").evaluate_all("all => all.map(s => parseFloat(getComputedStyle(s).fontSize) * 0.75)")
    assert max(sizes) == pytest.approx(10, abs=0.01)
    assert min(sizes) > 4.5  # points, for 110 tasks
    page.get_by_label("Shifts").fill("s1, S110")
    expect(page.locator(".card:visible h2")).to_have_text(["Shift S1", "Shift S110"])
    assert printed_pages(page, format="A4") == 2


def test_names_stay_text_and_remarks_stay_off_the_cards_unless_asked_for(show):
    extras = {"x_phone": "555 0100", "x_kind": "private", "x_<img>": MARKUP}
    problem, plan = planned([task(MARKUP, MARKUP, 60, MARKUP, 99, MARKUP) | extras], {MARKUP: [MARKUP]}, depot=MARKUP)
    html = scf.crew.cards(problem, plan, title=MARKUP, card_columns=["x_<img>"])
    assert not any(secret in html for secret in ("555 0100", "phone", "private"))
    page = show(html)
    page.get_by_label("Depot").select_option(MARKUP)
    page.get_by_label("Shifts").fill(MARKUP)
    expect(page.locator(".card:visible h2")).to_have_text(f"Shift {MARKUP}")
    expect(page.locator(".drive td")).to_have_text(["01:00", "01:39", "Drive", *[MARKUP] * 5])
    expect(page.locator("img")).to_have_count(0)
    with pytest.raises(scf.InputError, match="must be a list of x_ columns"):
        scf.crew.cards(problem, plan, card_columns="x_phone")


def test_what_cannot_be_worked_gets_no_cards():
    tasks = [task("round", "A", 60, "A", 120)]
    for limit, relax, words in [(None, True, "this is a relaxation"), (0, False, "ended without a plan")]:
        problem = scf.crew.Problem(tasks, [group(max_shifts=limit)], RULES)
        html = scf.crew.cards(problem, scf.crew.solve(problem, relax=relax))
        assert (words in html, "<article" in html) == (True, False)


def test_the_cards_of_a_feed_have_its_date(tmp_path):
    (tmp_path / "tasks.csv").write_text("task,from,departure,to,arrival\nround,A,06:00,A,07:00\n")
    (tmp_path / "groups.csv").write_text("group,depot,shift_cost,minute_cost\nG,A,1,1\n")
    (tmp_path / "rules.toml").write_text("".join(f"{key} = {value!r}\n" for key, value in RULES.items()))
    (tmp_path / "feed.json").write_text('{"format_version": 1, "date": "2026-03-02", "stations": {}, "tasks": {}}')
    problem = scf.crew.read(tmp_path)
    assert "Monday 2026-03-02" in scf.crew.cards(problem, scf.crew.solve(problem))
