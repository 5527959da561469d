"""Checking results, by code that shares nothing with the solver."""

import os
from collections.abc import Mapping
from typing import Any, overload

from scfsolver import _native, crew
from scfsolver._documents import dense, number
from scfsolver._errors import InputError
from scfsolver._instance import Instance
from scfsolver._report import BOUND_AGREEMENT, Report, compare_claims
from scfsolver._result import CERTIFICATE, Result
from scfsolver._walks import WALKS, walks_from_json
from scfsolver.crew._judge import judge
from scfsolver.crew._load import AnyPlan, load


@overload
def check(instance: Instance, result: Result) -> Report: ...
@overload
def check(instance: crew.Problem, result: AnyPlan) -> Report: ...
def check(instance: Instance | crew.Problem, result: Result | AnyPlan) -> Report:
    """Check a result against an instance, or a crew plan, or the path of its files, against its problem.

    The solution must be feasible and have its objective. An instance's root bound is also recomputed
    from the result's certificate, unless its graph is implicit. A result without a solution is not valid.
    """
    if isinstance(instance, crew.Problem) and isinstance(result, crew.Plan | Mapping | str | os.PathLike):
        return judge(instance, load(result, instance))
    if not isinstance(instance, Instance) or not isinstance(result, Result):
        raise InputError("check takes an Instance and a Result, or a crew Problem and a Plan")
    arrays = {name: result._arrays[name] for name in (*CERTIFICATE, *WALKS) if name in result._arrays}
    if result.objective is not None:
        arrays["flow"] = result.flow()
    return check_claims(
        instance,
        arrays,
        objective=result.objective,
        bound=result.bound,
        root_bound=result.root_bound,
        relaxed=result.relaxed,
    )


def check_document(instance: Instance, document: Mapping[str, Any], place: str) -> Report:
    """Check a result in the form that it has as JSON, and that its answer in the problem's terms is its flow."""
    objective, relaxed = number(document, "objective", place), document.get("relaxed") is True
    if objective is None:
        return Report(compare_claims(None, None, None))
    evidence = {"flow": dense(document, "flow", instance.num_edges, place)}
    if "walks" in document:
        evidence |= walks_from_json(document, place)
    if (certificate := document.get("certificate")) is not None:
        lengths = (instance.num_sets, instance.num_edges, instance.num_vertices)
        for name, length in zip(CERTIFICATE, lengths, strict=True):
            evidence[name] = dense(certificate, name, length, f"{place}: certificate")
    bound, root_bound = number(document, "bound", place), number(document, "root_bound", place)
    report = check_claims(instance, evidence, objective=objective, bound=bound, root_bound=root_bound, relaxed=relaxed)
    if report and instance._interpret is not None:
        violations = instance._interpret.compare(instance, evidence["flow"], document, place)
        return Report(violations, report.objective, report.root_bound)
    return report


def check_claims(
    instance: Instance,
    evidence: _native.Arrays,
    *,
    objective: float | None,
    bound: float | None,
    root_bound: float | None,
    relaxed: bool,
) -> Report:
    """Check claims against float64 arrays: "flow", and those of CERTIFICATE and WALKS, where there are any."""
    request, arrays = instance._for_native()
    verdict = _native.ask("check", request | {"relaxed": relaxed}, {**arrays, **evidence})
    sense, proven = -1 if instance.maximize else 1, verdict["bound"]
    violations = verdict["violations"] or compare_claims(objective, bound, verdict["objective"], sense)
    if (
        proven is not None
        and root_bound is not None
        and sense * (root_bound - proven) > BOUND_AGREEMENT * max(abs(root_bound), 1)
    ):
        violations.append(f"the root bound is given as {root_bound:.15g}, and its certificate proves {proven:.15g}")
    return Report(violations, verdict["objective"], proven)
