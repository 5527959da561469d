"""scfsolver solve."""

import argparse
import functools

from scfsolver._cli import places, solving
from scfsolver._formats import FORMATS, read
from scfsolver._options import Options
from scfsolver._solve import solve


def register(add_parser: solving.AddParser) -> None:
    parser = add_parser("solve", help="solve the problem in a file", allow_abbrev=False)
    parser.add_argument("file", metavar="FILE", help="it may be compressed with gzip")
    add_format_options(parser, default="the only one that fits")
    solving.add_options(parser, time_limit=None, gap=Options.gap)
    parser.set_defaults(run=_run)


def add_format_options(parser: argparse.ArgumentParser, *, default: str) -> None:
    parser.add_argument("--format", choices=FORMATS, metavar="F", help=f"{', '.join(FORMATS)} (default: {default})")
    parser.add_argument("--crews", type=int, metavar="K", help="the number of crews, for the csp format")
    parser.add_argument("--vehicles", type=int, metavar="K", help="the exact number of routes, for vrplib and solomon")


def _run(arguments: argparse.Namespace) -> int:
    reading = functools.partial(
        read, arguments.file, arguments.format, crews=arguments.crews, vehicles=arguments.vehicles
    )
    return solving.run(arguments, places.problem_files(arguments.file), reading, solve)
