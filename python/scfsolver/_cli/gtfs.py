"""scfsolver gtfs."""

import argparse
import shlex

from scfsolver import crew
from scfsolver._cli import solving
from scfsolver._cli.streams import show
from scfsolver.crew._gtfs.modes import MODES


def register(add_parser: solving.AddParser) -> None:
    parser = add_parser("gtfs", help="write a crew folder from a published timetable", allow_abbrev=False)
    add = parser.add_argument
    add("feed", metavar="FEED", help="a GTFS zip file or folder")
    add("--date", required=True, metavar="YYYY-MM-DD", help="the service day")
    add("--out", required=True, metavar="FOLDER", help="the crew folder to write")
    add("--depots", nargs="+", action="extend", metavar="STATION", help="names or stop ids (default: proposed)")
    add("--relief", nargs="*", action="extend", metavar="STATION", help="where drivers may change (default: proposed)")
    add(
        "--garages",
        nargs="+",
        action="extend",
        metavar="NAME=LAT,LON",
        help="where vehicles start and end the day; a station's name serves too (default: none)",
    )
    add(
        "--modes",
        nargs="+",
        action="extend",
        metavar="MODE",
        help=f"{', '.join(MODES)} or a route_type (default: rail)",
    )
    add("--agencies", nargs="+", action="extend", metavar="AGENCY", help="names or ids (default: all)")
    add("--routes", nargs="+", action="extend", metavar="ROUTE", help="names or ids (default: all)")
    add("--force", action="store_true", help="replace the crew files in FOLDER, and any edits to them")
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    names = ("depots", "relief", "garages", "agencies", "routes", "force")
    options = {name: getattr(arguments, name) for name in names}
    show(crew.convert_gtfs(arguments.feed, arguments.date, arguments.out, modes=arguments.modes or ["rail"], **options))
    show(f"Plan it with: scfsolver crew {shlex.quote(arguments.out)}")
    return solving.SOLVED
