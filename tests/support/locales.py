"""A locale that writes one and a half as 1,5."""

import atexit
import contextlib
import functools
import locale
import os
import subprocess
import tempfile
from unittest import mock

NAME = "de_DE.UTF-8"


@functools.cache
def _compiled():
    """Machines seldom have it installed, so it is built from the sources in Debian's package `locales`."""
    folder = tempfile.TemporaryDirectory()
    subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", f"{folder.name}/{NAME}"], check=True)
    atexit.register(folder.cleanup)
    return folder


@contextlib.contextmanager
def decimal_comma():
    before = locale.setlocale(locale.LC_NUMERIC)
    with mock.patch.dict(os.environ, LOCPATH=_compiled().name):
        locale.setlocale(locale.LC_NUMERIC, NAME)
    try:
        assert locale.localeconv()["decimal_point"] == ","
        yield
    finally:
        locale.setlocale(locale.LC_NUMERIC, before)
