import pytest
from postgres import Postgres
from scenario import OPTIONS, POINTS
from support.programs import Programs


@pytest.fixture
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgres"])
def store(request, tmp_path):
    """A value for --store, of each kind in turn."""
    if request.param == "sqlite":
        return tmp_path / "store.db"
    return request.getfixturevalue("postgres").uri


@pytest.fixture(scope="session")
def embedded_front(tmp_path_factory):
    """The front of the scenario's job when nothing goes wrong."""
    return Programs(tmp_path_factory.mktemp("embedded")).fit(POINTS, *OPTIONS)["front"]
