"""scfsolver crew."""

import argparse
import functools

from scfsolver import crew
from scfsolver._cli import solving
from scfsolver._generator.generator import GRAPHS
from scfsolver.crew._solve import DEFAULT_GAP, DEFAULT_TIME_LIMIT


def register(add_parser: solving.AddParser) -> None:
    parser = add_parser("crew", help="plan the shifts of a crew folder", allow_abbrev=False)
    parser.add_argument("folder", metavar="FOLDER", help="with tasks.csv, groups.csv and rules.toml, or an .xlsx")
    parser.add_argument("--no-merge", action="store_true", help="store the plain state graph, for measurements")
    parser.add_argument("--graph", choices=GRAPHS, default="auto", help="store every state, or price by label setting")
    solving.add_options(parser, time_limit=DEFAULT_TIME_LIMIT, gap=DEFAULT_GAP)
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    solve = functools.partial(crew.solve, merge=not arguments.no_merge, graph=arguments.graph)
    return solving.run(arguments, lambda: crew.read(arguments.folder), solve)
