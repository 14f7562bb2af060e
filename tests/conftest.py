import os

import pytest
from support.cluster import Cluster, SecuredCluster
from support.programs import Programs


@pytest.fixture(scope="session", autouse=True)
def sanitizer_folder(tmp_path_factory):
    """Where programs that were built with a sanitizer write its reports, as they find them."""
    folder = tmp_path_factory.mktemp("sanitizer")
    # With g++, the undefined-behaviour sanitizer writes only to standard error. So it aborts, and
    # the address sanitizer reports that.
    added = {"ASAN_OPTIONS": f"log_path={folder}/report:handle_abort=1",
             "UBSAN_OPTIONS": f"log_path={folder}/report:abort_on_error=1",
             "TSAN_OPTIONS": f"log_path={folder}/report"}
    with pytest.MonkeyPatch.context() as patch:
        for name, options in added.items():
            patch.setenv(name, f"{os.environ.get(name, '')}:{options}")
        yield folder


@pytest.fixture(autouse=True)
def no_sanitizer_report(sanitizer_folder):
    """Fails the test on a report from any of its processes, however that process ended."""
    yield
    reports = []
    for path in sanitizer_folder.iterdir():
        reports.append(path.read_text(errors="replace"))
        path.unlink()
    if reports:
        pytest.fail("\n".join(reports), pytrace=False)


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
