"""Receiving a multipart form, whose file goes straight to the disk."""

import asyncio
import os
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from fastapi import HTTPException, Request
from python_multipart import MultipartParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import parse_options_header
from starlette.requests import ClientDisconnect

from scfsolver._errors import suggestion
from scfsolver.service._settings import MB

_FIELDS = ("file", "format", "options")
_FIELD_BYTES = 16 << 10
_OVERHEAD_BYTES = 4 * _FIELD_BYTES  # of a form beyond its file
_SILENT_SECONDS = 60  # an upload holds a place in the queue
_NAME_LENGTH = 200


@dataclass(frozen=True)
class Form:
    name: str
    format: str | None
    options: bytes


class _Parts:
    """The callbacks of the parser, under its names for them."""

    def __init__(self, file: IO[bytes]) -> None:
        self.fields: dict[str, bytes] = {}
        self.file_name, self.complete = b"", False
        self._file, self._part = file, ""
        self._header, self._value, self._disposition = b"", b"", b""

    def on_header_field(self, data: bytes, start: int, end: int) -> None:
        self._header += data[start:end]

    def on_header_value(self, data: bytes, start: int, end: int) -> None:
        self._value += data[start:end]

    def on_header_end(self) -> None:
        if self._header.lower() == b"content-disposition":
            self._disposition = self._value
        self._header = self._value = b""

    def on_headers_finished(self) -> None:
        parameters, self._disposition = _parsed(self._disposition)[1], b""
        self._part = part = parameters.get(b"name", b"").decode(errors="replace")
        if part not in _FIELDS:
            raise HTTPException(422, f"the field {part[:50]!r} is unknown{suggestion(part, _FIELDS)}")
        if part in self.fields:
            raise HTTPException(422, f"the field {part!r} is given twice")
        self.fields[part] = b""
        if part == "file":
            self.file_name = parameters.get(b"filename", b"")

    def on_part_data(self, data: bytes, start: int, end: int) -> None:
        if self._part == "file":
            self._file.write(data[start:end])
            return
        self.fields[self._part] += data[start:end]
        if len(self.fields[self._part]) > _FIELD_BYTES:
            raise HTTPException(413, f"the field {self._part!r} is longer than the limit of {_FIELD_BYTES} bytes")

    def on_end(self) -> None:
        self.complete = True


def _parsed(header: str | bytes) -> tuple[bytes, dict[bytes, bytes]]:
    try:
        return parse_options_header(header)
    except ValueError:
        raise HTTPException(400, "a header of the form is not valid") from None


def _shown_name(sent: bytes) -> str:
    name = os.path.basename(sent.decode(errors="replace").replace("\\", "/"))  # noqa: PTH119 - it is only text
    return "".join(filter(str.isprintable, name))[:_NAME_LENGTH] or "upload"


async def receive(request: Request, target: Path, most_mb: int) -> Form:
    """Write the form's file to `target`, counting the bytes that come, whatever length was declared."""
    kind, parameters = _parsed(request.headers.get("content-type", ""))
    if kind.lower() != b"multipart/form-data" or not parameters.get(b"boundary"):
        raise HTTPException(415, "a multipart/form-data body is needed, with the field 'file'")
    too_large = HTTPException(413, f"the upload is larger than the limit of {most_mb} MB")
    allowed = most_mb * MB + _OVERHEAD_BYTES
    if int(request.headers.get("content-length", 0)) > allowed:
        raise too_large
    with target.open("wb") as file:
        parts, chunks = _Parts(file), request.stream()
        callbacks: Any = {name: getattr(parts, name) for name in vars(_Parts) if name.startswith("on_")}
        try:
            parser = MultipartParser(parameters[b"boundary"], callbacks)
            while chunk := await asyncio.wait_for(anext(chunks, b""), _SILENT_SECONDS):
                if (allowed := allowed - len(chunk)) >= 0:
                    await asyncio.to_thread(parser.write, chunk)
                if allowed < 0 or file.tell() > most_mb * MB:
                    raise too_large
        except FormParserError as error:
            raise HTTPException(400, f"the form is not valid: {error}") from None
        except TimeoutError:
            raise HTTPException(408, f"nothing was sent for {_SILENT_SECONDS} s") from None
        except ClientDisconnect:
            parts.complete = False
    if not parts.complete:
        raise HTTPException(400, "the form is cut short")
    if "file" not in parts.fields:
        raise HTTPException(422, "the field 'file' is missing")
    format = parts.fields.get("format", b"").decode(errors="replace").strip()
    return Form(_shown_name(parts.file_name), format or None, parts.fields.get("options", b"").strip() or b"{}")
