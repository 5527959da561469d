import pytest

import small_railway
from support.services import Service

LIMITS = ("--max-upload", 1, "--max-unpacked", 30, "--max-time", 900, "--max-memory", 2000)


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("data"), "--jobs", 2, "--checkpoint-interval", 0.2, *LIMITS) as running:
        yield running


@pytest.fixture(scope="session")
def railway(tmp_path_factory):
    """A crew folder whose optimum takes far longer to prove than any test waits."""
    folder = tmp_path_factory.mktemp("railway")
    small_railway.write(folder)
    return folder
