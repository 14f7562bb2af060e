import importlib
import shutil
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from support import blocks
from support.programs import BUILD, ROOT, Programs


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


@pytest.fixture(scope="session")
def block(tmp_path_factory):
    """The fits of a block with a hole, and of a part of its scan, under --shape solid.

    `folder` holds whole.npy, whole.json, part.npy and part.json. `whole` and `part` are the runs.
    """
    programs = Programs(tmp_path_factory.mktemp("block"))
    runs = {}
    for name, points in ("whole", blocks.scan()), ("part", blocks.half_scan()):
        np.save(programs.folder / f"{name}.npy", points)
        runs[name] = programs.run("fit", f"{name}.npy", "--shape", "solid", "--effort", "quick",
                                  "-o", f"{name}.json", status=None)
    return SimpleNamespace(folder=programs.folder, **runs)
