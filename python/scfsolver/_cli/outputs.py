"""Handing an answer over, so that no destination's failure, and no signal, costs it."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scfsolver import _signals
from scfsolver._cli import streams
from scfsolver._files import is_stream, replacing


@dataclass(frozen=True)
class Outputs:
    """JSON that is wanted is printed unless it has a path. `store` writes more files, and returns a line on them."""

    wants_json: bool
    json_path: Path | None
    store: Callable[[dict[str, Any]], str] | None = None

    def hand_over(self, summary: object, describe: Callable[[], dict[str, Any]]) -> None:
        """Write the files, and then print the summary, or the JSON if that would otherwise be lost."""
        if not self.wants_json and self.store is None:
            streams.show(summary)
            return
        notes: list[str] = []
        faults: list[Exception] = []
        to_stream = self.json_path is not None and is_stream(self.json_path)
        with _signals.deferred() as arrived:
            document = describe()
            has_json = not to_stream and self._write_json(document, faults)
            if self.store is not None:
                try:
                    notes.append(self.store(document))
                except Exception as error:
                    faults.append(error)
            interrupted = bool(arrived)
            arrived.clear()
        if to_stream:  # it may block, so signals must get through
            has_json = self._write_json(document, faults)
        prints_json = not has_json and (self.wants_json or not notes)
        try:
            streams.show(_as_text(document) if prints_json else "\n".join([str(summary), *notes]))
        except OSError as error:
            if prints_json:
                faults.append(error)
            else:
                streams.tell("warning", f"the summary cannot be shown: {error.strerror}")
        if faults:
            raise faults[0]
        if interrupted:
            raise KeyboardInterrupt

    def _write_json(self, document: dict[str, Any], faults: list[Exception]) -> bool:
        if self.json_path is None:
            return False
        try:
            with replacing(self.json_path) as draft:
                draft.write_text(_as_text(document) + "\n", encoding="utf-8")
        except (OSError, ValueError) as error:
            is_system = isinstance(error, OSError) and error.strerror
            faults.append(OSError(*error.args[:2], str(self.json_path)) if is_system else error)
            return False
        return True


def _as_text(document: dict[str, Any]) -> str:
    return json.dumps(document, allow_nan=False)
