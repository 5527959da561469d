"""From the service's JSON to the objects that a local solve returns."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from scfsolver._arrays import frozen
from scfsolver._documents import dense, require_known_version
from scfsolver._instance import Instance
from scfsolver._outcome import Stats, outcome_fields
from scfsolver._result import Result, stated_certificate
from scfsolver.crew import Plan, Shift
from scfsolver.crew._plan import plan_fields

_PLACE = "the service's result"

Document = Mapping[str, Any]


def _outcome(document: Document, history: Document) -> dict[str, Any]:
    require_known_version(document, _PLACE)
    known = {field.name for field in dataclasses.fields(Stats)}  # a newer service may tell more
    reply = {
        **document,
        "bound": float(history["bound"]),
        "root_bound": float(history["root_bound"]),
        "history": [event | {"bound": float(event["bound"])} for event in history["events"]],
        "stats": {name: value for name, value in document["stats"].items() if name in known},
    }
    return outcome_fields(reply, relaxed=document["relaxed"], seconds=document["seconds"])


def as_result(document: Document, history: Document, instance: Instance) -> Result:
    flow = np.zeros(0) if document["flow"] is None else dense(document, "flow", instance.num_edges, _PLACE)
    arrays = {"flow_edge": np.flatnonzero(flow), "flow_value": flow[flow != 0]}
    arrays |= stated_certificate(document, instance, _PLACE)
    shown = {name: frozen(array) for name, array in arrays.items()}
    return Result(**_outcome(document, history), _instance=instance, _arrays=shown)


def as_plan(document: Document, history: Document) -> Plan:
    def shift(entry: Document) -> Shift:
        activities = [
            {name: part[name] for name in ("kind", "task", "start", "end", "pause") if name in part}
            | {"origin": part["from"], "destination": part["to"]}
            for part in entry["activities"]
        ]
        return Shift._from_native({"flow": 1, **entry, "activities": activities})

    return Plan(
        **_outcome(document, history),
        shifts=tuple(map(shift, document["shifts"])),
        **plan_fields(document),
        uncovered_cost=document["uncovered_cost"],
    )
