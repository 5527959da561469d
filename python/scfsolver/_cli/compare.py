"""scfsolver compare."""

import argparse

from scfsolver import crew
from scfsolver._cli import solving
from scfsolver._errors import InputError


def register(add_parser: solving.AddParser) -> None:
    parser = add_parser("compare", help="compare two crew plans by depot and by shift", allow_abbrev=False)
    parser.add_argument("before", metavar="PLAN", help=solving.PLAN_FORMS)
    parser.add_argument("after", metavar="PLAN", help="the one to compare it with")
    parser.add_argument(
        "--folder",
        action="append",
        default=[],
        help="the crew folder, to check a sheet and recompute its figures; give it twice if each plan has its own",
    )
    parser.add_argument("--json", metavar="PATH", help="write the comparison here; - prints it in place of the text")
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    if len(arguments.folder) > 2:
        raise InputError("--folder can be given once, or once for each of the two plans")
    problems = [crew.read(folder) for folder in arguments.folder]
    problem = (problems[0], problems[-1]) if problems else None
    comparison = crew.compare(arguments.before, arguments.after, problem=problem)
    solving.report(comparison, comparison.to_dict(), arguments.json)
    return solving.SOLVED
