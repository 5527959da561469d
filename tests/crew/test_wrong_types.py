"""What is no plan, table, rule or name gets an InputError."""

import pytest
import scipy.sparse

import scfsolver as scf
from support.railways import RULES, group, task

TASKS = [task("out", "A", 360, "B", 420), task("back", "B", 430, "A", 490)]
CALLS = {
    "rules": lambda given, *_: scf.crew.Problem(TASKS, [group()], given),
    "a group's rules": lambda given, *_: scf.crew.Problem(TASKS, [group()], RULES | {"group": given}),
    "a task": lambda given, *_: scf.crew.Problem([given], [group()], RULES),
    "a group": lambda given, *_: scf.crew.Problem(TASKS, [given], RULES),
    "check": lambda given, problem, *_: scf.check(problem, given),
    "check of an instance": lambda given, *_: scf.check(scf.models.knapsack([1], [1], 1), given),
    "initial": lambda given, problem, *_: scf.crew.solve(problem, initial=given),
    "a shift": lambda given, problem, *_: scf.crew.solve(problem, initial=[given]),
    "write": lambda given, problem, _, folder: scf.crew.write(problem, given, folder),
    "folder": lambda given, problem, plan, _: scf.crew.write(problem, plan, given),
    "report": lambda given, *_: scf.crew.report(given),
    "title": lambda given, _, plan, __: scf.crew.report(plan, title=given),
    "compare": lambda given, _, plan, __: scf.crew.compare(plan, given),
}


@pytest.fixture(scope="module")
def solved():
    problem = scf.crew.Problem(TASKS, [group()], RULES)
    return problem, scf.crew.solve(problem)


@pytest.mark.parametrize("given", [scipy.sparse.dok_array([[0, 1]]), scipy.sparse.dok_matrix((2, 2)), object()])
@pytest.mark.parametrize("call", CALLS)
def test_a_wrong_type_is_refused(solved, tmp_path, call, given):
    with pytest.raises(scf.InputError):
        CALLS[call](given, *solved, tmp_path)
