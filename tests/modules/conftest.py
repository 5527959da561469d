import pytest

import scfsolver as scf
import small_railway


@pytest.fixture(scope="session")
def railway(tmp_path_factory):
    folder = tmp_path_factory.mktemp("railway")
    small_railway.write(folder)
    return scf.crew.read(folder)
