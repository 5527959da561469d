"""The command line. Results go to standard output, progress and warnings to standard error."""

import argparse
import io
import sys
import time
import warnings
from collections.abc import Sequence

from scfsolver._cli import check, compare, crew, gtfs, serve, solve, streams
from scfsolver._cli.solving import BAD_INPUT, INTERRUPTED, NO_SOLUTION
from scfsolver._errors import InputError, SolverError
from scfsolver._version import __version__


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="scfsolver",
        description="Solve Set Constrained Flow and crew scheduling problems, with proven bounds.",
        epilog="Exit status: 0 with a solution, 1 without one or if a check fails, 2 for bad input, 130 after Ctrl-C.",
    )
    parser.add_argument("--version", action="version", version=f"scfsolver {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in (solve, crew, gtfs, check, compare, serve):
        command.register(commands.add_parser)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    arguments.startup = time.thread_time() if argv is None else 0.0
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name must not crash an ASCII terminal
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: streams.tell("warning", message)
            status: int = arguments.run(arguments)
            return status
    except (InputError, MemoryError, ModuleNotFoundError, OSError, SolverError) as error:
        streams.tell("error", _describe(error))
        return NO_SOLUTION if isinstance(error, SolverError) else BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    finally:
        streams.settle()


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{error.filename}: {error.strerror}"
    return str(error) or "not enough memory"
