"""Making one file of whatever a client is given to solve."""

import csv
import io
import json
import os
import zipfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from scfsolver._errors import InputError
from scfsolver._instance import Instance
from scfsolver.crew import Problem
from scfsolver.crew._formulas import protected
from scfsolver.crew._times import clock
from scfsolver.service._packing import is_for_crews

AnyProblem = Instance | Problem | str | os.PathLike[str]
_COLUMNS = {"origin": "from", "destination": "to"}


def as_file(problem: AnyProblem, scratch: Path) -> Path:
    """Return the file to upload, which may be a new one in `scratch`."""
    if isinstance(problem, Instance):
        problem.write(scratch / "instance.scf")
        return scratch / "instance.scf"
    if isinstance(problem, Problem):
        return _zipped(scratch / "problem.zip", _files(problem))
    if not isinstance(problem, str | os.PathLike):
        raise InputError(f"an Instance, a crew Problem or a path is needed, and this is a {type(problem).__name__}")
    path = Path(problem)
    if not path.is_dir():
        return path
    files = {file.name: file.read_bytes() for file in path.iterdir() if is_for_crews(file.name) and file.is_file()}
    return _zipped(scratch / f"{path.resolve().name}.zip", files)


def _zipped(path: Path, files: Mapping[str, str | bytes]) -> Path:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def _files(problem: Problem) -> dict[str, str]:
    def task_row(fields: dict[str, Any]) -> dict[str, Any]:
        times = {name: clock(fields[name]) for name in ("departure", "arrival")}
        extra = fields.pop("extra")
        return {**fields, **times, **extra}

    tasks = (task_row(dict(vars(task))) for task in problem.tasks)
    files = {
        "tasks.csv": _csv(tasks, {"name": "task", "skills": "skill"}, "task,from,departure,to,arrival"),
        "groups.csv": _csv(map(vars, problem.groups), {"name": "group"}, "group,depot,shift_cost,minute_cost"),
        "rules.toml": "".join(f"{key} = {_toml(value)}\n" for key, value in problem.rules.items()),
    }
    return files | {"travel.csv": _csv(map(vars, problem.travel), {}, "from,to,minutes")}


def _csv(records: Iterable[Mapping[str, Any]], columns: Mapping[str, str], required: str) -> str:
    names = {**_COLUMNS, **columns}
    rows = [{names.get(field, field): _cell(value) for field, value in record.items()} for record in records]
    text = io.StringIO()
    writer = csv.DictWriter(text, {**dict.fromkeys(required.split(",")), **{key: None for row in rows for key in row}})
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _cell(value: Any) -> str:
    return protected("" if value is None else "|".join(value) if isinstance(value, tuple) else str(value))


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_toml(key)} = {_toml(entry)}" for key, entry in value.items()) + "}"
    if isinstance(value, tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return repr(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)  # JSON lacks inf
