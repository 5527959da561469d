"""scfsolver check."""

import argparse
from pathlib import Path

from scfsolver import crew
from scfsolver._cli import solving
from scfsolver._documents import read_result
from scfsolver.crew._check import check_plan


def register(add_parser: solving.AddParser) -> None:
    parser = add_parser("check", help="check a stored result against its instance", allow_abbrev=False)
    parser.add_argument("instance", type=Path, metavar="INSTANCE", help="a crew folder")
    parser.add_argument("result", type=Path, metavar="RESULT", help="as written by --json")
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    document = read_result(arguments.result)
    report = check_plan(crew.read(arguments.instance), document, str(arguments.result))
    if report and document.get("uncovered"):
        print(f"INCOMPLETE: {len(document['uncovered'])} of the tasks cannot be driven; the figures are for the rest")
    print(report)
    return solving.SOLVED if report else solving.NO_SOLUTION
