"""scfsolver compare."""

import argparse

from scfsolver import crew
from scfsolver._cli import places, solving
from scfsolver._cli.outputs import Outputs
from scfsolver._errors import InputError


def register(add_parser: solving.AddParser) -> None:
    parser = add_parser("compare", help="compare two crew plans by depot, pay, rule and shift", allow_abbrev=False)
    parser.add_argument("before", metavar="PLAN", help=solving.PLAN_FORMS)
    parser.add_argument("after", metavar="PLAN", help="the one to compare it with")
    parser.add_argument(
        "--folder",
        action="append",
        default=[],
        help="the crew folder, to check the plans and recompute their figures; give it twice if each has its own",
    )
    parser.add_argument("--json", metavar="PATH", help="write the comparison here; - prints it in place of the text")
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    if len(arguments.folder) > 2:
        raise InputError("--folder can be given once, or once for each of the two plans")
    inputs = {**places.plan_files(arguments.before), **places.plan_files(arguments.after)}
    for folder in arguments.folder:
        inputs |= places.problem_files(folder)
    json_path = places.json_path(arguments.json, inputs)
    problems = [crew.read(folder) for folder in arguments.folder]
    problem = (problems[0], problems[-1]) if problems else None
    comparison = crew.compare(arguments.before, arguments.after, problem=problem)
    Outputs(arguments.json is not None, json_path).hand_over(comparison, comparison.to_dict)
    return solving.SOLVED
