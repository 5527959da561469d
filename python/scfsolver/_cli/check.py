"""scfsolver check."""

import argparse
from pathlib import Path

from scfsolver import crew
from scfsolver._check import check_document
from scfsolver._cli import solving
from scfsolver._cli.solve import add_format_options
from scfsolver._cli.streams import show
from scfsolver._documents import field, flag, read_result
from scfsolver._errors import InputError
from scfsolver._formats import OPTIONS, read
from scfsolver._report import Report
from scfsolver.crew._judge import judge, left_out
from scfsolver.crew._load import load
from scfsolver.crew._plan import incompleteness
from scfsolver.crew._workbook import is_workbook


def register(add_parser: solving.AddParser) -> None:
    parser = add_parser("check", help="check a stored result against its instance", allow_abbrev=False)
    parser.add_argument("instance", type=Path, metavar="INSTANCE", help="a file, or a crew folder or workbook")
    parser.add_argument("result", type=Path, metavar="RESULT", help=f"from --json; for crews, {solving.PLAN_FORMS}")
    add_format_options(parser, default="the one that the result names")
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    is_crew = arguments.instance.is_dir() or is_workbook(arguments.instance)
    report = (_check_folder if is_crew else _check_file)(arguments)
    show(report)
    return solving.SOLVED if report else solving.NO_SOLUTION


def _check_folder(arguments: argparse.Namespace) -> Report:
    if any(getattr(arguments, name) is not None for name in ("format", *OPTIONS)):
        raise InputError(
            f"{arguments.instance}: --format, --crews and --vehicles are not for a crew folder or workbook"
        )
    problem = crew.read(arguments.instance)
    plan = load(arguments.result, problem)
    show(f"read as {problem._source()}")
    report = judge(problem, plan)
    if report and (missing := left_out(problem, plan)):
        show(f"INCOMPLETE: {incompleteness(missing, problem.rules.get('uncovered_cost'))}")
    if plan.relaxed and plan.found:
        show("RELAXED: the plan has fractions of shifts, and cannot be worked")
    return report


def _check_file(arguments: argparse.Namespace) -> Report:
    document, place = read_result(arguments.result), str(arguments.result)
    stated = {} if document.get("input") is None else field(document, "input", dict, place)
    format, given = arguments.format or stated.get("format"), {name: getattr(arguments, name) for name in OPTIONS}
    options = given | {name: stated.get(name) for name in OPTIONS if given[name] is None and format in OPTIONS[name]}
    instance = read(arguments.instance, format, **options)
    chosen_by_result = (format, options) != (arguments.format, given)
    show(f"read as {instance._source()}{', as the result states' * chosen_by_result}")
    if flag(document, "relaxed", place):
        show("RELAXED: the flow may be fractional")
    return check_document(instance, document, place)
