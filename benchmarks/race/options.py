"""The command line's options for the suites `race`, `alone` and `stand-in`."""

import argparse

from race.cases import FAMILIES
from race.job import SOLVERS


def add_to(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("race, alone and stand-in", "A table is written once all its runs are kept.")
    group.add_argument("--family", nargs="+", default=[], choices=FAMILIES, help="run only these families")
    group.add_argument("--name", nargs="+", default=[], metavar="PATTERN", help="run only these, such as 'scpnr*'")
    group.add_argument("--solver", nargs="+", default=SOLVERS, choices=SOLVERS, help="race only these solvers")
    group.add_argument("--full", action="store_true", help="race on every instance")
    group.add_argument("--time-limit", type=float, metavar="SECONDS", help="try another limit, and write no table")
    group.add_argument("--again", action="store_true", help="repeat runs that are kept under build/race/")
