"""Checking results, by code that shares nothing with the solver."""

import dataclasses
import os
from collections.abc import Mapping
from typing import Any, overload

from scfsolver import _native, crew
from scfsolver._arrays import is_mapping
from scfsolver._claims import NO_SOLUTION, exceeds, false_claims
from scfsolver._documents import dense, flag, number, read_result, require_known_version
from scfsolver._errors import InputError
from scfsolver._files import AnyPath, as_path
from scfsolver._instance import Instance
from scfsolver._outcome import Outcome
from scfsolver._report import Report
from scfsolver._result import CERTIFICATE, Result, stated_certificate, stated_walks
from scfsolver.crew._judge import judge
from scfsolver.crew._load import AnyPlan, load

_GIVEN = "the result"
_RESTS_ON_CUTS = "the bounds and the status rest on the user's cuts, which this check cannot vouch for"


@overload
def check(instance: Instance, result: Result | Mapping[str, Any] | AnyPath) -> Report: ...
@overload
def check(instance: crew.Problem, result: AnyPlan) -> Report: ...
def check(instance: Instance | crew.Problem, result: Result | AnyPlan) -> Report:
    """Check a result against an instance, or a crew plan against its problem. Each may also be JSON, or a path.

    The solution must be feasible, and bear out the objective, the status, the gap and every other figure. An
    instance's root bound is also recomputed from the result's certificate, unless its graph is implicit or it
    rests on the user's cuts. A result without a solution is not valid.
    """
    if isinstance(instance, crew.Problem) and isinstance(result, crew.Plan | Mapping | str | os.PathLike):
        return judge(instance, load(result, instance))
    if not isinstance(instance, Instance) or not (is_mapping(result) or isinstance(result, Result | str | os.PathLike)):
        given = f"{type(instance).__name__} and {type(result).__name__}"
        raise InputError(f"check takes an Instance and a Result, or a crew Problem and a Plan, and these are {given}")
    if isinstance(result, Mapping):
        require_known_version(result, _GIVEN)
        return check_document(instance, result, _GIVEN)
    if not isinstance(result, Result):
        return check_document(instance, read_result(as_path(result, "result")), str(result))
    arrays = {name: array for name, array in result._arrays.items() if not (result.cuts and name in CERTIFICATE)}
    if result.objective is not None:
        arrays["flow"] = result.flow()
    return _check_claims(instance, arrays, Outcome.to_dict(result) | {"cuts": result.cuts}, _GIVEN)


def check_document(instance: Instance, document: Mapping[str, Any], place: str) -> Report:
    """Check a result in the form that it has as JSON, and that its answer in the problem's terms is its flow."""
    if number(document, "objective", place) is None:
        return Report([NO_SOLUTION])
    evidence = {"flow": dense(document, "flow", instance.num_edges, place)}
    if "walks" in document:
        evidence |= stated_walks(document, place)
    evidence |= stated_certificate(document, instance, place)
    report = _check_claims(instance, evidence, document, place)
    if report and instance._interpret is not None:
        violations = instance._interpret.compare(instance, evidence["flow"], document, place)
        return dataclasses.replace(report, violations=violations)
    return report


def _check_claims(instance: Instance, evidence: _native.Arrays, claims: Mapping[str, Any], place: str) -> Report:
    """Check a verdict against arrays: the "flow", and the certificate and the walks, where there are any."""
    request, arrays = instance._for_native()
    evidence = dict(evidence)
    instance._update_evidence(evidence)
    relaxed = flag(claims, "relaxed", place)
    verdict = _native.ask("check", request | {"relaxed": relaxed}, {**arrays, **evidence})
    sense, proven = -1 if instance.maximize else 1, verdict["bound"]
    solved = "flow" in evidence and verdict["objective"] is not None
    violations = verdict["violations"] or (
        false_claims(claims, place, verdict["objective"], sense) if solved else [NO_SOLUTION]
    )
    stats = claims.get("stats")
    resumed = isinstance(stats, Mapping) and stats.get("resumed")
    # A relaxation has no search, so only an earlier run can have raised its bound beyond the root's.
    for key in ("root_bound", "bound") if relaxed and solved and not resumed else ("root_bound",):
        if proven is not None and (stated := number(claims, key, place)) is not None and exceeds(stated, proven, sense):
            name = key.replace("_", " ")
            violations.append(f"the {name} is given as {stated:.15g}, and its certificate proves {proven:.15g}")
    return Report(violations, verdict["objective"], proven, caveats=(_RESTS_ON_CUTS,) * bool(claims.get("cuts")))
