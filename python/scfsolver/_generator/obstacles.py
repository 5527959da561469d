"""Why no path visits an item that needs one."""

from typing import TYPE_CHECKING

import numpy as np

from scfsolver import _native

if TYPE_CHECKING:
    from scfsolver._generator.instance import GeneratedInstance

_MOST_NAMED = 3


def explain(instance: "GeneratedInstance") -> str:
    """Name the first such items, each with the steps that are missing or the resources that stand in the way."""
    items = slice(instance._num_items)
    is_needed = (instance.set_lower[items] > 0) & np.isinf(instance.set_penalty[items])
    graph = instance._unfolded_from or instance
    is_absent = np.diff(instance._sets.start)[items] == 0
    if graph is not instance:
        is_needed &= is_absent
    request, arrays = graph._for_native()
    request |= {"suspects": np.flatnonzero(is_needed).tolist(), "most": _MOST_NAMED}
    found = _native.ask("obstacles", request, arrays | {"item_at": graph.item_at})["obstacles"] or []
    causes = {obstacle["item"]: obstacle["cause"] for obstacle in found}
    if graph is not instance and graph._rules is not None and not causes:
        names = ", ".join(resource["name"] for resource in graph._rules.header["resources"])
        cause = f"every way through it breaks a rule{f' on {names}' if names else ''}"
        causes = dict.fromkeys(np.flatnonzero(is_needed)[:_MOST_NAMED].tolist(), cause)
    return "; ".join(f"no path visits {instance.set_names[item]}: {cause}" for item, cause in causes.items())
