"""The options of the search and of the trade-off change what a fit does, not just its settings."""

import numpy as np
import pytest
from support.clouds import hill, ring, shuffled, wave
from support.splines import best, polyline


def epochs(result):
    return [task for task in result["history"] if task["kind"] == "TASK_KIND_EPOCH"]


def test_effort(skerry):
    quick, normal, thorough = (skerry.fit(wave(), "--effort", effort)
                               for effort in ("quick", "normal", "thorough"))
    assert len(quick["front"]) <= 3 and 5 <= len(normal["front"]) <= 16
    assert int(quick["evaluations"]) < int(normal["evaluations"]) < int(thorough["evaluations"])


def test_seed(skerry):
    usual, one, two = (skerry.fit(shuffled(wave()), "--effort", "quick", *seed)["front"]
                       for seed in ((), ("--seed", 1), ("--seed", 2)))
    assert usual == one != two


@pytest.mark.parametrize("topology", ["ring", "torus", "full", "none"])
def test_islands_and_topology(skerry, topology):
    tasks = epochs(skerry.fit(shuffled(ring()), "--islands", 4, "--topology", topology))
    assert {task["island"] for task in tasks} == {0, 1, 2, 3}
    assert any(task["report"]["foreign_parents"] for task in tasks) == (topology != "none")


def test_set(skerry):
    few, more = (int(skerry.fit(wave(), "--method", "ea-fit", "--set", f"generations={count}")
                     ["evaluations"]) for count in (2, 4))
    assert few < more


def test_prefer(skerry):
    closer, smaller = (best(skerry.fit(wave(), "--prefer", order, "--pick", "knee"))["metrics"]
                       for order in ("error>size", "size>error"))
    assert closer["size"] > smaller["size"] and closer["rms_error"] < smaller["rms_error"]


def test_a_fixed_size_trades_error_against_strain(skerry):
    result = skerry.fit(wave(), "--effort", "quick", "--control-points", 8)
    assert result["objective_names"] == ["error", "strain"]
    assert {member["metrics"]["size"] for member in result["front"]} == {8}


def test_the_objectives_of_a_circle(skerry):
    circle = 2 * ring(200, noise=0) / [1, 0.7]
    names = ["error", "max-error", "size", "overhang", "length", "strain"]
    result = skerry.fit(circle, "--effort", "quick", "--objectives", ",".join(names))
    value = dict(zip(result["objective_names"], best(result)["objectives"]))
    curve = best(result)["curves"][0]
    assert list(value) == names
    assert value["size"] == len(curve["control_points"]) - curve["degree"]
    assert value["error"] <= value["max-error"] < 0.01
    assert value["max-error"] == pytest.approx(abs(np.hypot(*polyline(curve).T) - 2).max(), rel=0.1)
    assert value["overhang"] < 4 * np.pi / 200  # The step from one point to the next.
    assert (value["length"], value["strain"]) == pytest.approx((4 * np.pi, np.pi), rel=0.01)


def test_ellipticity_tells_a_dome_from_a_saddle(skerry):
    x, y, _ = hill(300, noise=0).T
    dome, saddle = (
        best(skerry.fit(np.column_stack([x, y, (x * x + sign * y * y) / 5]), "--effort", "quick",
                        "--net", "4x4", "--objectives", "error,ellipticity"))["objectives"][1]
        for sign in (1, -1))
    assert dome == 0 < saddle
