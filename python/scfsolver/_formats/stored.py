"""From the contents of an scf file to an instance."""

import dataclasses
from typing import Any

import numpy as np

from scfsolver._arrays import floats, indices, whole
from scfsolver._documents import field, require_known
from scfsolver._errors import InputError
from scfsolver._instance import Instance
from scfsolver._readings import READINGS, Reading
from scfsolver._scf.contents import Contents
from scfsolver._sets import make_sets


def assemble(contents: Contents) -> Instance:
    """Check what a file holds, and make an instance that borrows its arrays."""
    arrays, maximize, set_names, model = contents
    if not isinstance(maximize, bool):
        raise InputError(f"maximize must be true or false, not {maximize!r}")
    if not all(name is None or isinstance(name, str) for name in set_names):
        raise InputError("the name of a set must be text")
    own = {name: arrays[name] for name in ("balance", "tail", "head", "cost", "weight", "lower", "capacity")}
    instance = Instance(**own, maximize=maximize, copy=False)
    if len(arrays["domain"]) != instance.num_edges:
        raise InputError(f"domain has {len(arrays['domain'])} values, and {instance.num_edges} are needed")
    instance._set_domain(arrays["domain"])
    start, edges = arrays["set_start"], indices(arrays["set_edge"], "set_edge", instance.num_edges, "edge", copy=False)
    if not len(start) or start[0] != 0 or start[-1] != len(edges) or (start[1:] < start[:-1]).any():
        raise InputError("set_start must rise from 0 to the length of set_edge")
    weights = floats(arrays["set_weight"], "set_weight", len(edges), copy=False)
    bounds = {name: arrays[f"set_{name}"] for name in ("lower", "upper", "penalty")}
    instance._append(make_sets(start, edges, weights, **bounds, names=set_names))
    instance._interpret = None if model is None else _reading(model, instance)
    return instance


def _reading(model: Any, instance: Instance) -> Reading:
    if (kind := READINGS.get(field(model, "kind", str, "model"))) is None:
        raise InputError(f"model: the kind {model['kind']!r} is unknown")
    fields: dict[str, Any] = {}
    for entry in dataclasses.fields(kind):
        value = model.get(entry.name)
        if entry.type is not int and not isinstance(value, np.ndarray):
            raise InputError(f"model: {entry.name!r} is missing, or is not a list")
        fields[entry.name] = whole(value, f"model.{entry.name}") if entry.type is int else value
    require_known(model, ["kind", *fields], "model")
    if not (reading := kind(**fields)).fits(instance):
        raise InputError("model: it does not describe this graph; remove it if the graph was edited")
    return reading
