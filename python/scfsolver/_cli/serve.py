"""scfsolver serve."""

import argparse
import math
import os
from collections.abc import Callable
from pathlib import Path

from scfsolver._cli import solving
from scfsolver._extras import require
from scfsolver.service._secrets import TOKEN_VARIABLE, checked_token
from scfsolver.service._settings import LEAST_MEMORY_MB, Limits, default_jobs, default_memory_mb


def _number(kind: Callable[[str], float], least: float, most: float = 1e9) -> Callable[[str], float]:
    def convert(text: str) -> float:
        try:
            value = kind(text)
        except ValueError:
            value = math.nan
        if not least <= value <= most:
            what = "a whole number" if kind is int else "a number"
            raise argparse.ArgumentTypeError(f"{what} from {least:g} to {most:.0f} is needed, not {text!r}")
        return value

    return convert


def _path(text: str) -> Path:
    return Path(os.path.expanduser(text))  # noqa: PTH111 - it leaves an unknown ~name alone; shells skip --data=~/jobs


def register(add_parser: solving.AddParser) -> None:
    parser = add_parser("serve", help="run the REST service", allow_abbrev=False)

    def add(flag: str, kind: Callable[[str], object], default: object, metavar: str, meaning: str) -> None:
        stated = "" if default is None else " (default: %(default)s)"
        parser.add_argument(flag, type=kind, default=default, metavar=metavar, help=meaning + stated)

    whole = _number(int, 1)
    add("--host", str, "127.0.0.1", "H", f"any but loopback needs a token, in {TOKEN_VARIABLE} or --token-file")
    add("--port", _number(int, 0, 65535), 8000, "P", "0 takes a free one")
    add("--data", _path, Path("scfsolver-data"), "FOLDER", "holds the jobs")
    add("--token-file", _path, None, "PATH", "holds the token that requests must carry")
    add("--jobs", _number(int, 1, 1024), None, "N", "jobs that run at once (default: cores / 4, at least 2)")
    add("--queue", whole, 1000, "N", "jobs that may wait")
    add("--max-time", _number(float, 1), 7 * 86400, "S", "seconds a job")
    add("--max-memory", _number(int, LEAST_MEMORY_MB), None, "MB", "for each job (default: its share of what is free)")
    add("--max-upload", whole, 256, "MB", "of a file as it is sent")
    add("--max-unpacked", whole, 1024, "MB", "of a file once unpacked")
    add("--checkpoint-interval", _number(float, 0.01), 60, "S", "seconds between a job's checkpoints")
    parser.set_defaults(run=_run)


def _token(file: Path | None) -> str | None:
    if file is None and not os.environ.get(TOKEN_VARIABLE):
        return None
    text = os.environ[TOKEN_VARIABLE] if file is None else file.read_text("utf-8-sig", errors="replace")
    return checked_token(text, file or TOKEN_VARIABLE)


def _run(arguments: argparse.Namespace) -> int:
    for module in ("fastapi", "uvicorn", "python_multipart"):
        require(module, extra="service", feature="scfsolver serve")
    from scfsolver.service._server import serve

    jobs = arguments.jobs or default_jobs()
    limits = Limits(
        jobs=jobs,
        queue=arguments.queue,
        seconds=arguments.max_time,
        memory_mb=arguments.max_memory or default_memory_mb(jobs),
        upload_mb=arguments.max_upload,
        unpacked_mb=arguments.max_unpacked,
        checkpoint_interval=arguments.checkpoint_interval,
    )
    serve(arguments.host, arguments.port, arguments.data, _token(arguments.token_file), limits)
    return solving.SOLVED
