"""Refusing, before any work, an output that would replace an input or another output."""

import itertools
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from scfsolver._cli import streams
from scfsolver._errors import InputError
from scfsolver._files import as_path, behind_links, is_checkpoint, is_stream, require_writable, same_file
from scfsolver.crew import _folder
from scfsolver.crew._feed_ids import FEED_IDS

_CREW_FILES = ("tasks.csv", "groups.csv", "travel.csv", "rules.toml", FEED_IDS)
_PLAN_FILES = (*_folder.FILES, _folder.CHECKSUMS)
_PLANNERS_ENDINGS = (".csv", ".xlsx", ".toml")

Places = Mapping[Path, str]  # each with what it is, for messages


def problem_files(given: str) -> Places:
    """Return an instance's file, a workbook, or the files that a crew folder has or may get."""
    path = as_path(given, "the input")
    if not path.is_dir():
        return {path: "the input"}
    present = [file for file in path.iterdir() if file.name.casefold() in _CREW_FILES]
    return dict.fromkeys([*(path / name for name in _CREW_FILES), *present], "the input")


def plan_files(given: str | None) -> Places:
    if given is None:
        return {}
    path = as_path(given, "a plan")
    return dict.fromkeys([path / name for name in _PLAN_FILES] if path.is_dir() else [path], "the plan")


def out_files(folder: Path) -> Places:
    made = [folder, *behind_links(folder).parents, folder / _folder.INCOMING]
    return dict.fromkeys([*(folder / name for name in _PLAN_FILES), *made], "a part of --out")


def require_apart(option: str, outputs: Sequence[Path], others: Places) -> None:
    for output, (other, role) in itertools.product(outputs, others.items()):
        if same_file(output, other) and not is_stream(output):
            which = "" if output == other else f", {other}"
            raise InputError(f"{option} would replace {output}, which is {role}{which}; choose another name")


def json_path(given: str | None, others: Places) -> Path | None:
    """Check what --json names, and return it unless that is standard output."""
    if given is None:
        return None
    path = as_path(given, "--json")
    if given != "-":
        require_apart("--json", [path], others)
    if streams.is_standard_output(given):
        if sys.stdout is None:
            raise InputError("--json names standard output, which is closed")
        return None
    require_writable(path)
    if path.is_file() and (kind := next(_valuables(path), None)):
        raise InputError(f"--json would replace {path}, which is {kind}; choose another name")
    return path


def _valuables(path: Path) -> Iterator[str]:
    """Tell what a file is, if no result can have been meant to replace it, though the command does not read it."""
    if is_checkpoint(path):
        yield "a checkpoint"
    for name in (path, behind_links(path)):
        if name.suffix.casefold() in _PLANNERS_ENDINGS:
            yield "a sheet or a crew file"
        if name.name in _PLAN_FILES and (name.parent / _folder.CHECKSUMS).exists():
            yield "a part of a plan's folder, which --out writes as a whole"
