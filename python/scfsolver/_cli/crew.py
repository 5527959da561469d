"""scfsolver crew."""

import argparse
import functools
import json
from pathlib import Path
from typing import Any

from scfsolver import crew
from scfsolver._cli import solving
from scfsolver._generator.generator import GRAPHS
from scfsolver.crew._folder import REPORT, require_writable_folder
from scfsolver.crew._solve import DEFAULT_GAP, DEFAULT_TIME_LIMIT


def register(add_parser: solving.AddParser) -> None:
    parser = add_parser("crew", help="plan the shifts of a crew folder", allow_abbrev=False)
    parser.add_argument("folder", metavar="FOLDER", help="with tasks.csv, groups.csv and rules.toml, or an .xlsx")
    parser.add_argument("--out", type=Path, metavar="FOLDER", help="write the shifts, the JSON and a report here")
    parser.add_argument("--initial", metavar="PLAN", help=f"start from it, keeping locked shifts: {solving.PLAN_FORMS}")
    parser.add_argument("--no-merge", action="store_true", help="store the plain state graph, for measurements")
    parser.add_argument("--graph", choices=GRAPHS, default="auto", help="store every state, or price by label setting")
    solving.add_options(parser, time_limit=DEFAULT_TIME_LIMIT, gap=DEFAULT_GAP)
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    if arguments.out is not None:
        require_writable_folder(arguments.out)
    options = {"merge": not arguments.no_merge, "graph": arguments.graph, "initial": arguments.initial}
    store = None if arguments.out is None else functools.partial(_store, arguments)
    return solving.run(arguments, lambda: crew.read(arguments.folder), functools.partial(crew.solve, **options), store)


def _store(arguments: argparse.Namespace, problem: crew.Problem, document: dict[str, Any]) -> None:
    try:
        crew.write(problem, document, arguments.out, title=f"Crew plan for {Path(arguments.folder).resolve().name}")
    except (OSError, ValueError):
        if arguments.json is None:
            print(json.dumps(document))  # the result of a long run must not be lost with its folder
        raise
    if arguments.json != "-":
        print(f"{'report':<10} {arguments.out / REPORT}")
