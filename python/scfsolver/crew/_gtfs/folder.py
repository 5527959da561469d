"""Writing the folder, all of it or nothing."""

import contextlib
import csv
import io
import os
import secrets
import shutil
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from scfsolver._errors import InputError
from scfsolver._files import replacing
from scfsolver.crew._feed_ids import FEED_IDS
from scfsolver.crew._formulas import protected

FILES = ("tasks.csv", "groups.csv", "travel.csv", "rules.toml", "assumptions.txt", FEED_IDS)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return CSV with a byte order mark, without which Excel garbles accents."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows([protected(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return "\ufeff" + text.getvalue()


def require_free(folder: Path, force: bool) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file, and a folder is needed")
    if not force and (present := [name for name in FILES if os.path.lexists(folder / name)]):
        raise InputError(
            f"{folder}: it already has {', '.join(present)}, which may hold your edits; "
            "choose another folder, or replace them with --force"
        )


def write_folder(folder: Path, texts: Mapping[str, str]) -> None:
    if folder.is_dir():  # it keeps its other files, and none is replaced before all are written
        _write_files(folder, texts)
        return
    folder = folder.resolve()
    draft = folder.with_name(f".{secrets.token_hex(6)}.{folder.name[-50:]}")
    draft.mkdir(parents=True)
    try:
        _write_files(draft, texts)
        draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _write_files(folder: Path, texts: Mapping[str, str]) -> None:
    with contextlib.ExitStack() as drafts:
        for name, text in texts.items():
            drafts.enter_context(replacing(folder / name)).write_text(text, encoding="utf-8", errors="replace")
