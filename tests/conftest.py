import os
from pathlib import Path

import pytest

os.environ["MPLBACKEND"] = "agg"  # no test may open a window


@pytest.fixture(scope="session")
def data():
    """The folder of public benchmark files, which are not part of the project."""
    root = Path(__file__).parent.parent
    folder = root / os.environ.get("SCFSOLVER_DATA", "../shared/data")
    if not folder.is_dir():
        pytest.skip(f"there is no benchmark data in {folder}; set SCFSOLVER_DATA")
    return folder
