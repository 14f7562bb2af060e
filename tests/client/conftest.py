import importlib
import shutil
import subprocess
import sys

import pytest
from support.programs import BUILD, ROOT


@pytest.fixture(scope="session")
def package(tmp_path_factory):
    """The Python package as its setup.py builds it, outside the checkout."""
    copy = tmp_path_factory.mktemp("checkout")
    for folder in "client/python", "proto/skerry":
        shutil.copytree(ROOT / folder, copy / folder)
    subprocess.run([sys.executable, "setup.py", "--quiet", "build", "--build-lib", copy / "lib"],
                   cwd=copy / "client/python", check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(copy / "lib")
        patch.setenv("SKERRY_PROGRAM", str(BUILD / "bin/skerry"))
        patch.delenv("SKERRY_SERVER", raising=False)
        yield importlib.import_module("skerry")
