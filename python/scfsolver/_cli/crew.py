"""scfsolver crew."""

import argparse
import functools
from pathlib import Path
from typing import Any

from scfsolver import crew
from scfsolver._cli import places, solving
from scfsolver._errors import InputError
from scfsolver._files import as_path, same_file
from scfsolver._generator.generator import GRAPHS
from scfsolver.crew._folder import REPORT, RESULT, require_writable_folder
from scfsolver.crew._page.cards import chosen_columns
from scfsolver.crew._replace import finish_replacing
from scfsolver.crew._solve import DEFAULT_GAP, DEFAULT_TIME_LIMIT


def register(add_parser: solving.AddParser) -> None:
    parser = add_parser("crew", help="plan the shifts of a crew folder", allow_abbrev=False)
    parser.add_argument("folder", metavar="FOLDER", help="with tasks.csv, groups.csv and rules.toml, or an .xlsx")
    parser.add_argument("--out", metavar="FOLDER", help="write the shifts, the JSON, a report and duty cards here")
    parser.add_argument("--card-columns", nargs="+", default=(), metavar="COLUMN", help="x_ columns for the duty cards")
    parser.add_argument("--initial", metavar="PLAN", help=f"start from it, keeping locked shifts: {solving.PLAN_FORMS}")
    parser.add_argument("--replan-cost", type=float, metavar="C", help="for each legal shift of PLAN that is not kept")
    parser.add_argument("--no-merge", action="store_true", help="store the plain state graph, for measurements")
    parser.add_argument("--graph", choices=GRAPHS, default="auto", help="store every state, or price by label setting")
    solving.add_options(parser, time_limit=DEFAULT_TIME_LIMIT, gap=DEFAULT_GAP)
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    inputs, folder = places.problem_files(arguments.folder), None
    others = {**inputs, **places.plan_files(arguments.initial)}
    if arguments.out is not None:
        folder = as_path(arguments.out, "--out")
        require_writable_folder(folder)
        written = places.out_files(folder)
        places.require_apart("--out", list(written), inputs)
        if arguments.json is not None and same_file(as_path(arguments.json, "--json"), folder / RESULT):
            arguments.json = None  # --out writes just that
        finish_replacing(folder)
        others |= written
    elif arguments.card_columns:
        raise InputError("--card-columns needs --out, which writes the cards")
    options = {name: getattr(arguments, name) for name in ("graph", "initial", "replan_cost")}
    options["merge"] = not arguments.no_merge
    reading, solve = functools.partial(_read, arguments), functools.partial(crew.solve, **options)
    store = None if folder is None else functools.partial(_store, folder, arguments)
    return solving.run(arguments, others, reading, solve, store)


def _read(arguments: argparse.Namespace) -> crew.Problem:
    problem = crew.read(arguments.folder)
    chosen_columns(problem, arguments.card_columns)  # a slip is refused before the solve
    return problem


def _store(folder: Path, arguments: argparse.Namespace, problem: crew.Problem, document: dict[str, Any]) -> str:
    title = f"Crew plan for {Path(arguments.folder).resolve().name}"
    crew.write(problem, document, folder, title=title, card_columns=arguments.card_columns)
    return f"{'report':<10} {folder / REPORT}"
