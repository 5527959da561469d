"""The readable form of the scf format: JSON with a line for each edge and each set."""

import itertools
import json
import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from scfsolver._arrays import Floats, selection
from scfsolver._documents import (
    field,
    parse_json,
    plain,
    real_numbers,
    require_known,
    required_number,
    whole_numbers,
)
from scfsolver._errors import InputError
from scfsolver._graph_arrays import DOMAINS
from scfsolver._scf.contents import VERSION, Contents, require_version

# JSON takes many times its size in memory. Larger instances belong in the binary form.
MAX_BYTES = 128 << 20
MAX_VALUES = 2_000_000  # vertices, edges, sets and entries, which mostly keeps a file below MAX_BYTES
START = re.compile(rb"\s*+\{")

# What a key stands for when it is null or left out.
_EDGE_DEFAULTS = {"weight": 1.0, "lower": 0.0, "capacity": math.inf}
_SET_DEFAULTS = {"lower": -math.inf, "upper": math.inf, "penalty": math.inf}
_KEYS = ("format", "format_version", "maximize", "balance", "edges", "sets", "model")
_EDGE_KEYS = ("tail", "head", "cost", *_EDGE_DEFAULTS, "domain")
_SET_KEYS = ("name", *_SET_DEFAULTS, "edges", "weights")


def write(contents: Contents, path: Path) -> None:
    arrays, too_large = contents.arrays, InputError("the instance is too large for JSON: write it as .scf")
    if sum(len(arrays[name]) for name in ("balance", "tail", "set_lower", "set_edge")) > MAX_VALUES:
        raise too_large
    edges = {name: plain(arrays[name].astype(np.float64)) for name in _EDGE_KEYS[:-1]}
    domains = [DOMAINS[code] for code in arrays["domain"].tolist()]
    entries = list(itertools.starmap(slice, itertools.pairwise(arrays["set_start"].tolist())))
    sets = {
        "name": contents.set_names,
        **{name: plain(arrays[f"set_{name}"]) for name in _SET_DEFAULTS},
        "edges": [arrays["set_edge"][own].tolist() for own in entries],
        "weights": [plain(arrays["set_weight"][own]) for own in entries],
    }
    values = {
        "format": '"scf"',
        "format_version": VERSION,
        "maximize": json.dumps(contents.maximize),
        "balance": json.dumps(plain(arrays["balance"])),
        "edges": _records(edges | {"domain": domains}, _EDGE_DEFAULTS | {"domain": "integer"}),
        "sets": _records(sets, _SET_DEFAULTS),
        "model": json.dumps(contents.model, default=np.ndarray.tolist),
    }
    text = "{\n" + ",\n".join(f'  "{key}": {value}' for key, value in values.items()) + "\n}\n"
    if len(text) > MAX_BYTES:
        raise too_large
    path.write_text(text, encoding="ascii")


def _records(columns: dict[str, Any], defaults: dict[str, Any]) -> str:
    lines = [
        json.dumps({key: value for key, value in zip(columns, row, strict=True) if value != defaults.get(key)})
        for row in zip(*columns.values(), strict=True)
    ]
    return "[\n    " + ",\n    ".join(lines) + "\n  ]" if lines else "[]"


def read(text: bytes) -> Contents:
    if len(text) > MAX_BYTES:
        raise InputError(f"it holds more than the limit of {MAX_BYTES >> 20} MB for JSON")
    document = parse_json(text)
    if not isinstance(document, dict) or document.get("format") != "scf":
        raise InputError('this JSON is not an instance, which has "format": "scf"')
    require_version(document.get("format_version"))
    require_known(document, _KEYS, "the instance")
    arrays = _edge_arrays(field(document, "edges", list, "the instance"))
    sets = field(document, "sets", list, "the instance") if "sets" in document else []
    arrays |= _set_arrays(sets, arrays["weight"]) | {"balance": real_numbers(document.get("balance"), "balance")}
    if isinstance(model := document.get("model"), dict):
        model |= {key: whole_numbers(value, f"model.{key}") for key, value in model.items() if isinstance(value, list)}
    return Contents(arrays, document.get("maximize", False), [entry.get("name") for entry in sets], model)


def _column(records: list[Any], key: str, default: float | None, kind: str) -> Floats:
    return np.array([required_number(record, key, f"{kind} {k}", default) for k, record in enumerate(records)], float)


def _edge_arrays(edges: list[Any]) -> dict[str, Any]:
    codes = []
    for index, edge in enumerate(edges):
        require_known(edge, _EDGE_KEYS, f"edge {index}")
        if (domain := edge.get("domain", "integer")) not in DOMAINS:
            raise InputError(f"edge {index}: the domain must be one of {', '.join(DOMAINS)}, not {domain!r}")
        codes.append(DOMAINS.index(domain))
    arrays = {key: _column(edges, key, _EDGE_DEFAULTS.get(key), "edge") for key in _EDGE_KEYS[:-1]}
    return {**arrays, "domain": np.array(codes, np.uint8)}


def _set_arrays(sets: list[Any], edge_weights: Floats) -> dict[str, Any]:
    edges, weights = [np.empty(0, np.int64)], [np.empty(0)]
    for index, entry in enumerate(sets):
        require_known(entry, _SET_KEYS, place := f"set {index}")
        listed = whole_numbers(entry.get("edges"), f"{place}: edges")
        edges.append(selection(listed, f"{place}: edges", len(edge_weights), "edge"))
        given = entry.get("weights")
        weights.append(edge_weights[listed] if given is None else real_numbers(given, f"{place}: weights"))
        if len(weights[-1]) != len(listed):
            raise InputError(f"{place} has {len(listed)} edges and {len(weights[-1])} weights")
    return {
        "set_start": np.cumsum([len(members) for members in edges]),
        "set_edge": np.concatenate(edges),
        "set_weight": np.concatenate(weights),
        **{f"set_{key}": _column(sets, key, default, "set") for key, default in _SET_DEFAULTS.items()},
    }
