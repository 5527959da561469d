"""scfsolver's own merged state graph of a crew problem, which the peers get before their clocks start."""

import json
import os
from pathlib import Path

import numpy as np

import scfsolver as scf
from harness import go_benchmarks

_BASE_RULES = {"sign_on", "sign_off", "max_spread", "max_stretch", "min_break", "min_transfer", "max_wait"}
_EDGE = np.dtype([*((name, "<i8") for name in ("tail", "head", "task", "group")), ("cost", "<f8")])


def write(folder: Path, file: Path) -> None:
    problem = scf.crew.read(folder)
    rules, limited = problem.rules, any(group.max_shifts is not None for group in problem.groups)
    if set(rules) - _BASE_RULES != {"break_stations", "rides"} or rules["rides"] != "qualified" or limited:
        raise ValueError(f"{folder}: the peers' model has only the base rules, with qualified rides and no max_shifts")
    stated, edges = file.with_suffix(".json"), file.with_suffix(".edges")
    stated.write_text(json.dumps(problem._for_native()))
    environment = os.environ | {"SCFSOLVER_PROBLEM": str(stated), "SCFSOLVER_GRAPH": str(edges)}
    go_benchmarks("./core/crew", "ExportGraph", "1x", environment)
    tasks, groups = [task.name for task in problem.tasks], [group.name for group in problem.groups]
    np.savez(file, edges=np.fromfile(edges, _EDGE), tasks=tasks, groups=groups)
