"""Taking a plan in any of its forms."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scfsolver._documents import read_result
from scfsolver._errors import InputError, InputWarning
from scfsolver.crew._folder import CSV, RESULT, WORKBOOK, touched_sheets
from scfsolver.crew._plan import Plan
from scfsolver.crew._problem import Problem
from scfsolver.crew._sheet import read_sheet
from scfsolver.crew._stored import StoredPlan

AnyPlan = Plan | Mapping[str, Any] | str | os.PathLike[str]


def load(plan: AnyPlan, problem: Problem | None, *, known_names: bool = True) -> StoredPlan:
    """Take a Plan, its JSON, or the path of that, of a sheet or of an output folder.

    The problem puts a sheet's rows in order. `known_names=False` lets a sheet name tasks and groups that it lacks.
    """
    if isinstance(plan, Plan | Mapping):
        return StoredPlan.from_json(plan.to_dict() if isinstance(plan, Plan) else plan, "the plan")
    if not isinstance(plan, str | os.PathLike):
        raise InputError(f"a crew Plan, its JSON or a path is needed, and this is a {type(plan).__name__}")
    path = Path(plan)
    if path.is_dir():
        return _from_folder(path, problem, known_names)
    return _from_result(path) if _is_json(path) else read_sheet(path, problem, known_names=known_names)


def _is_json(path: Path) -> bool:
    if not path.is_file() or path.suffix.casefold() == ".json":  # a pipe can be read only once
        return path.suffix.casefold() not in (".csv", ".xlsx")
    with path.open("rb") as file:
        return file.read(1024).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")


def _from_result(path: Path) -> StoredPlan:
    return StoredPlan.from_json(read_result(path), str(path))


def _decisions(plan: StoredPlan) -> set[object]:
    return {(shift.id, shift.locked, shift.content) for shift in plan.shifts}


def _from_folder(folder: Path, problem: Problem | None, known_names: bool) -> StoredPlan:
    """Take the sheet in which the planner has changed the plan, or else the result."""
    result = _from_result(folder / RESULT) if (folder / RESULT).exists() else None
    if result is not None and result.relaxed:
        return result
    paths = touched_sheets(folder)
    if result is None and not paths:
        paths = [folder / name for name in (CSV, WORKBOOK) if (folder / name).is_file()][:1]
    sheets = [read_sheet(path, problem, known_names=known_names) for path in paths]
    edited = [sheet for sheet in sheets if result is None or _decisions(sheet) != _decisions(result)]
    if not edited:
        if result is None:
            raise InputError(f"{folder}: this folder holds no plan: none of {RESULT}, {CSV} and {WORKBOOK}")
        return result
    if _decisions(edited[0]) != _decisions(edited[-1]):
        raise InputError(f"{folder}: {CSV} and {WORKBOOK} were edited in different ways; name the file that counts")
    if result is not None:
        warnings.warn(f"{edited[0].place} was edited, and is used in place of {RESULT}", InputWarning, stacklevel=4)
    return edited[0]
