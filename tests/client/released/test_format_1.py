"""Result files of format 1 open whole.

Commit 48eebbf wrote the JSON files in this folder. They must never be written again.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from support.splines import best, coordinates

FOLDER = Path(__file__).parent
EXPORTS = {"curve": ["dxf", "svg", "step"], "sequence": ["csv", "dxf"], "surface": ["step", "stl"]}


def assert_holds(now, before, place):
    """Equal, but for fields that were added."""
    if isinstance(before, dict):
        for key, value in before.items():
            assert_holds(now.get(key), value, f"{place}.{key}")
    elif isinstance(before, list):
        assert len(now) == len(before), place
        for index, pair in enumerate(zip(now, before)):
            assert_holds(*pair, f"{place}[{index}]")
    else:
        assert now == before, place


@pytest.mark.parametrize("name", EXPORTS)
def test_every_field_is_kept_and_the_result_exports(skerry, name):
    path = FOLDER / f"{name}.json"
    before = json.loads(path.read_text())
    assert before.pop("format_version") == 1
    outputs = [f"out.{extension}" for extension in [*EXPORTS[name], "html"]]
    now = skerry.json("export", path, "-o", "-", *(f"--output={output}" for output in outputs))
    assert_holds(now, before, name)
    assert all((skerry.folder / output).stat().st_size > 100 for output in outputs)


def test_the_geometry_means_what_it_did(skerry):
    def distances(name, points):
        printed = skerry.run("measure", FOLDER / f"{name}.json", skerry.write(points)).stdout
        return np.genfromtxt(printed.splitlines(), delimiter=",", names=True)["distance"]

    assert distances("curve", [[3, 0], [0, 0]]) == pytest.approx([0, 2], abs=0.03)
    on_sheet, in_hole = distances("surface", [[10, 10, 0.4], [25, 25, 2.5]])
    assert on_sheet < 0.05 and 8 < in_hole < 11
    faired = coordinates(best(json.loads((FOLDER / "sequence.json").read_text()))["points"])
    assert distances("sequence", faired).max() < 1e-9


@pytest.mark.parametrize("name", EXPORTS)
def test_the_python_package_loads_it(package, name):
    before = json.loads((FOLDER / f"{name}.json").read_text())
    result = package.load(FOLDER / f"{name}.json")
    assert len(result.front) == len(before["front"])
    assert result.best.metrics["rms_error"] == best(before)["metrics"]["rms_error"]
