"""Taking a plan in any of its forms."""

import contextlib
import dataclasses
import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scfsolver._arrays import is_mapping
from scfsolver._documents import read_result
from scfsolver._errors import InputError, InputWarning
from scfsolver._files import as_path
from scfsolver.crew import _folder
from scfsolver.crew._folder import CSV, INCOMING, RESULT, RUNS, SHEETS, WORKBOOK
from scfsolver.crew._names import respelt_plan
from scfsolver.crew._plan import Plan
from scfsolver.crew._problem import Problem
from scfsolver.crew._sheet import read_sheet
from scfsolver.crew._stored import StoredPlan
from scfsolver.crew._tods import holds_runs, read_runs

AnyPlan = Plan | Mapping[str, Any] | str | os.PathLike[str]


def load(plan: AnyPlan, problem: Problem | None) -> StoredPlan:
    """Take a Plan, its JSON, or the path of that, of a sheet, of run events or of an output folder.

    The problem puts a sheet's rows in order, and tells which tasks the runs work.
    """
    if isinstance(plan, Plan) or is_mapping(plan):
        document = plan.to_dict() if isinstance(plan, Plan) else plan
        return _with_names_of(problem, StoredPlan.from_json(document, "the plan"))
    if not isinstance(plan, str | os.PathLike):
        raise InputError(f"a crew Plan, its JSON or a path is needed, and this is a {type(plan).__name__}")
    path = as_path(plan, "a plan")
    stored = _from_folder(path, problem) if path.is_dir() else _from_file(path, problem)
    if path.is_dir() and stored.place != str(path / RUNS) and _folder.touched(path, (RUNS,)):
        used = Path(stored.place).name
        stored = _doubted(stored, f"{path / RUNS} was edited, and {used} is used; name the file if it is to count")
    # Plans and reports are passed on, so these do not tell where the files lay.
    doubts = tuple(doubt.removeprefix(f"{path.parent}{os.sep}") for doubt in stored.doubts)
    return dataclasses.replace(_with_names_of(problem, stored), doubts=doubts)


def _with_names_of(problem: Problem | None, plan: StoredPlan) -> StoredPlan:
    if problem is None or plan.document is None or not problem._respellings:
        return plan
    respelt = StoredPlan.from_json(respelt_plan(plan.document, problem._respellings), plan.place)
    return dataclasses.replace(respelt, mixed=plan.mixed)


def _from_file(path: Path, problem: Problem | None) -> StoredPlan:
    if path.name.casefold() != RUNS and _is_json(path):
        return from_result(path)
    if path.suffix.casefold() == ".zip":
        raise InputError(f"{path}: this is a zip; unpack it, and give the folder or the plan's file in it")
    return read_runs(path, problem) if holds_runs(path) else read_sheet(path, problem)


def _is_json(path: Path) -> bool:
    if not path.is_file() or path.suffix.casefold() == ".json":  # a pipe can be read only once
        return path.suffix.casefold() not in (".csv", ".xlsx")
    with path.open("rb") as file:
        return file.read(1024).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")


def from_result(path: Path) -> StoredPlan:
    return StoredPlan.from_json(read_result(path), str(path))


def untouched_sheet(folder: Path) -> StoredPlan | None:
    """Return the plan as it was written, if a sheet still shows that."""
    touched = _folder.touched(folder)
    for name in _folder.present(folder, SHEETS):
        if name not in touched:
            with contextlib.suppress(InputError):  # that of a relaxation
                return read_sheet(folder / name, None, untouched=True)
    return None


def _doubted(plan: StoredPlan, doubt: str) -> StoredPlan:
    warnings.warn(doubt, InputWarning, stacklevel=5)
    return dataclasses.replace(plan, doubts=(*plan.doubts, doubt))


def _from_folder(folder: Path, problem: Problem | None) -> StoredPlan:
    """Take the file in which the planner has changed the plan, or else the result."""
    if _folder.waiting(folder):
        raise InputError(
            f"{folder}: writing it was cut short, and its files are of two plans; "
            f"move the rest of the newer one out of {folder / INCOMING}, or run again with --out {folder}"
        )
    result = from_result(folder / RESULT) if (folder / RESULT).exists() else None
    if result is not None and result.relaxed and not _folder.has_checksum(folder, CSV):
        return result
    touched = _folder.touched(folder)
    names = [name for name in SHEETS if name in touched]
    if result is None and not names:
        names = _folder.present(folder, SHEETS)[:1]
        if not names and (folder / RUNS).is_file():
            return read_runs(folder / RUNS, problem)
    versions = {name: read_sheet(folder / name, problem) for name in names}
    written = result
    if result is not None and RESULT in touched:
        versions[RESULT] = result
        written = untouched_sheet(folder) or (None if _folder.has_checksum(folder, RESULT) else result)
    edited = {name: plan for name, plan in versions.items() if written is None or plan.decisions != written.decisions}
    if len({plan.decisions for plan in edited.values()}) > 1:
        raise InputError(f"{folder}: {' and '.join(edited)} were edited in different ways; name the file that counts")
    sheet = next((edited[name] for name in SHEETS if name in edited), None)
    if result is None:
        if sheet is None:
            raise InputError(f"{folder}: this folder holds no plan: none of {RESULT}, {CSV}, {WORKBOOK} and {RUNS}")
        return sheet
    if sheet is not None and RESULT not in edited:
        return _doubted(sheet, f"{sheet.place} was edited, and is used in place of {RESULT}")
    if written is not None and written.contents != result.contents:
        mixed = f"{result.place} is used, and {Path(written.place).name} beside it shows other shifts"
        return dataclasses.replace(_doubted(result, mixed), mixed=mixed)
    return result
