"""A plan's shifts as CSV and as a workbook, with a row for each task of each shift."""

import csv
import io
import itertools
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from scfsolver.crew._figures import amount
from scfsolver.crew._formulas import protected, unprotected
from scfsolver.crew._problem import Problem
from scfsolver.crew._rules_sheet import as_sheets
from scfsolver.crew._sheet import COST, DECISIONS, FOR_THE_READER, PAID
from scfsolver.crew._stored import StoredPlan, StoredShift, grouped, totals
from scfsolver.crew._times import clock

# xlsxwriter may take the first for markup, and escapes only half of _x0041_x0042_. In runs, both stay text.
_MISREAD = re.compile(r"^<r>|_x[0-9a-fA-F]{4}_x")
_WIDEST = 45

Table = list[Sequence[str | float | None]]  # with its header


def _rests(shift: StoredShift) -> dict[str | None, str]:
    """Describe each break and pause, by the task before it."""
    parts = (part for part in shift.activities if part.task or part.kind in ("break", "pause"))
    return {
        before.task: f"{rest.pause or rest.kind} {clock(rest.start)}-{clock(rest.end)}"
        for before, rest in itertools.pairwise(parts)
        if not rest.task
    }


def shift_table(plan: StoredPlan, problem: Problem) -> Table:
    tasks = {task.name: task for task in problem.tasks}
    extras = list(dict.fromkeys(column for task in problem.tasks for column in task.extra))
    header = [*DECISIONS, *FOR_THE_READER, *["flow"] * (plan.relaxed and plan.found), *extras]
    table: Table = [header]
    for shift in plan.listed:
        rests = _rests(shift)
        shared = {
            "shift": shift.id,
            "group": shift.group,
            "locked": "yes" if shift.locked else "",
            "depot": shift.depot,
            "shift_start": clock(shift.activities[0].start),
            "shift_end": clock(shift.activities[-1].end),
            PAID: shift.paid,
            COST: shift.cost,
            "shift_pay": " | ".join(f"{part.item} {amount(part.cost).replace(',', '')}" for part in shift.pay),
            "flow": shift.flow,
        }
        for task in (tasks[name] for name in shift.tasks):
            cells: Mapping[str, Any] = {
                **shared,
                **task.extra,
                "task": task.name,
                "role": "ride" if task.name in shift.rides else "drive",
                "vehicle": task.vehicle,
                "from": task.origin,
                "departure": clock(task.departure),
                "to": task.destination,
                "arrival": clock(task.arrival),
                "rest_after": rests.get(task.name),
            }
            table.append([cells.get(column) for column in header])
    return table


def _csv_cell(value: str | float | None) -> str:
    if isinstance(value, str):
        return protected(value)
    return "" if value is None else f"{value:.15g}"


def as_csv(table: Table) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_csv_cell, row) for row in table)
    content = text.getvalue()
    return content.encode("ascii" if content.isascii() else "utf-8-sig")  # Excel needs the mark to see UTF-8


def _depot_table(plan: StoredPlan) -> Table:
    rows = ([depot, *vars(totals(shifts)).values()] for depot, shifts in grouped(plan.shifts, "depot").items())
    return [["depot", "shifts", "paid_minutes", "cost"], *rows]


def _pay_table(plan: StoredPlan) -> Table:
    rows = ([s.id, s.group, *vars(part).values()] for s in plan.shifts for part in s.pay)
    return [["shift", "group", "item", "minutes", "cost"], *rows]


def _records(records: Sequence[object]) -> Table:
    return [list(vars(record)) for record in records[:1]] + [list(vars(record).values()) for record in records]


def _workbook_cell(value: str | float | None) -> str | float | None:
    """Text is no formula here, but reading takes an apostrophe off, since a workbook may have begun as CSV."""
    return protected(value) if isinstance(value, str) and unprotected(value.strip()) != value else value


def _add_sheet(book: Any, name: str, table: Table, shaded: Iterable[bool]) -> None:
    sheet, header = book.add_worksheet(name), table[0]
    # The text format keeps a name text when its cell is edited.
    looks = [{}, {"bg_color": "#EAF0F7"}]
    numbers = [book.add_format(look) for look in looks]
    texts = [book.add_format(look | {"num_format": "@"}) for look in looks]
    for column, entries in enumerate(zip(*table, strict=True)):
        sheet.set_column(column, column, min(max(len(str(value or "")) for value in entries) + 4, _WIDEST))
    sheet.write_row(0, 0, header, book.add_format({"bold": True, "bg_color": "#1F5FA8", "font_color": "white"}))
    for row, (values, shade) in enumerate(zip(table[1:], shaded, strict=False), 1):
        for column, value in enumerate(map(_workbook_cell, values)):
            if not isinstance(value, str) or not value:
                sheet.write(row, column, value, numbers[shade])
            elif _MISREAD.search(value):
                sheet.write_rich_string(row, column, *filter(None, re.split("([<_r])", value)), texts[shade])
            else:
                sheet.write_string(row, column, value, texts[shade])
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table) - 1, len(header) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)


def as_workbook(table: Table, plan: StoredPlan, problem: Problem) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    book = xlsxwriter.Workbook(content, {"in_memory": True, "strings_to_urls": False})
    _add_sheet(book, "shifts", table, (index % 2 == 1 for index, s in enumerate(plan.listed) for _ in s.tasks))
    others = {"depots": _depot_table(plan), "uncovered": _records(plan.uncovered), "costs": _pay_table(plan)}
    for name, rows in (others | {"binding": _records(plan.rules)} | as_sheets(problem.rules)).items():
        if rows:
            _add_sheet(book, name, rows, [False] * len(rows))
    book.close()
    return content.getvalue()
