import pytest
from support.cluster import Cluster, SecuredCluster
from support.programs import Programs


@pytest.fixture
def skerry(tmp_path):
    """The built programs, run in the test's own folder. Those still running are killed after it."""
    programs = Programs(tmp_path)
    yield programs
    programs.close()


@pytest.fixture
def cluster(skerry):
    """A running coordinator on SQLite, with no worker yet."""
    started = Cluster(skerry)
    started.coordinator()
    return started


@pytest.fixture
def secured(skerry):
    """As `cluster`, with TLS and tokens."""
    started = SecuredCluster(skerry)
    started.coordinator()
    return started
