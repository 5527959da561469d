"""The binary form of the scf format: a prefix, a JSON header, and arrays that are used where they lie."""

import json
import struct
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from scfsolver._documents import field, parse_json
from scfsolver._errors import InputError
from scfsolver._scf.contents import VERSION, Contents, require_version

_MAGIC = b"\x89SCF\r\n\x1a\n"  # a transfer as text changes it
_PREFIX = struct.Struct("<8sIIQQ")  # magic, version, CRC-32 of all after the prefix, bytes of header, bytes of file
_ALIGNMENT = 8
_MODEL = "model."  # begins the names of the model's arrays, which hold int64
_TYPES = {
    **dict.fromkeys(("tail", "head", "set_start", "set_edge"), "<i8"),
    **dict.fromkeys(("balance", "cost", "weight", "lower", "capacity"), "<f8"),
    **dict.fromkeys(("set_weight", "set_lower", "set_upper", "set_penalty"), "<f8"),
    "domain": "u1",
}


def recognises(content: bytes) -> bool:
    return content[:4] == _MAGIC[:4]


def write(contents: Contents, path: Path) -> None:
    arrays, model = dict(contents.arrays), contents.model and dict(contents.model)
    if model:
        arrays |= {_MODEL + name: model.pop(name) for name in list(model) if isinstance(model[name], np.ndarray)}
    lengths = {name: len(array) for name, array in arrays.items()}
    header = {"maximize": contents.maximize, "set_names": contents.set_names, "model": model, "arrays": lengths}
    text = json.dumps(header).encode()
    parts: list[Any] = [text, _padding(len(text))]
    for name, array in arrays.items():
        data = np.ascontiguousarray(array, _TYPES.get(name, "<i8")).view(np.uint8)
        parts += [data, _padding(len(data))]
    checksum = 0
    for part in parts:
        checksum = zlib.crc32(part, checksum)
    with path.open("wb") as file:
        file.write(_PREFIX.pack(_MAGIC, VERSION, checksum, len(text), _PREFIX.size + sum(map(len, parts))))
        file.writelines(parts)


def _padding(size: int) -> bytes:
    return bytes(-size % _ALIGNMENT)


def read(content: bytes) -> Contents:
    offset = _PREFIX.size + _verified_header_size(content)
    header = parse_json(content[_PREFIX.size : offset])
    arrays = {}
    for name, length in field(header, "arrays", dict, "the header").items():
        kind, offset = np.dtype(_TYPES.get(name, "<i8")), offset + len(_padding(offset))
        if type(length) is not int or not 0 <= length * kind.itemsize <= len(content) - offset:
            raise InputError(f"byte {offset:,}: the file does not hold the {length!r} values of {name}")
        arrays[name] = np.frombuffer(content, kind, length, offset)
        offset += arrays[name].nbytes
    if missing := sorted(_TYPES.keys() - arrays.keys()):
        raise InputError(f"the header: the array {missing[0]} is missing")
    if isinstance(model := header.get("model"), dict):
        model |= {name.removeprefix(_MODEL): array for name, array in arrays.items() if name.startswith(_MODEL)}
    return Contents(arrays, header.get("maximize"), field(header, "set_names", list, "the header"), model)


def _verified_header_size(content: bytes) -> int:
    if len(content) < _PREFIX.size:
        raise InputError(f"the file is cut short, at byte {len(content)}")
    magic, version, checksum, header_size, size = _PREFIX.unpack_from(content)
    if magic != _MAGIC:
        raise InputError("the first bytes are corrupt; was the file copied as text?")
    require_version(version)
    if size != len(content):
        raise InputError(f"the file is cut short or corrupt: it has {len(content):,} bytes, and should have {size:,}")
    if header_size > size - _PREFIX.size or zlib.crc32(memoryview(content)[_PREFIX.size :]) != checksum:
        raise InputError("the file is corrupt: its checksum does not match")
    return int(header_size)
