"""Filling in a page that carries its own style and script, and may load nothing else."""

import base64
import hashlib
from collections.abc import Sequence
from importlib import resources
from typing import Any

from scfsolver._version import __version__
from scfsolver.crew._figures import amount, counted, duration
from scfsolver.crew._times import clock


def _file(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")


def fill(page: str, scripts: Sequence[str], **values: Any) -> str:
    """Render PAGE.html with PAGE.css. The scripts are joined, since the service allows a page only one."""
    import jinja2

    script = '"use strict";\n' + "\n".join(_file(f"{name}.js") for name in scripts)
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(amount=amount, clock=clock, counted=counted, duration=duration)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.from_string(_file(f"{page}.html")).render(
        version=__version__,
        style=_file(f"{page}.css"),
        script=script,
        policy=f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'",
        **values,
    )
