"""Fairing through the command line, embedded and on a coordinator."""

import numpy as np
from support.clouds import helix, hill, ring
from support.splines import best, coordinates


def test_csv_holds_the_picked_points_in_order(skerry):
    points = helix()
    result = skerry.fit(points, "--pick", 2, "-o", "faired.csv", verb="fair")
    faired = np.loadtxt(skerry.folder / "faired.csv", delimiter=",", skiprows=1)
    assert result["objective_names"] == ["error", "strain"]
    assert np.array_equal(faired, coordinates(result["front"][2]["points"]))
    moves = np.linalg.norm(faired - points, axis=1)
    assert np.isclose(best(result)["metrics"]["rms_error"], np.sqrt(np.mean(moves**2)))


def test_preferences_reach_the_weights_and_the_diagram(skerry):
    result = skerry.fit(hill(300), "--method", "multicriteria", "--net", "8x8", "-o", "order.dot",
                        "--prefer", "strain>error,ellipticity>error")
    assert all(member["weights"][0] < min(member["weights"][1:]) for member in result["front"])
    diagram = (skerry.folder / "order.dot").read_text()
    assert diagram.count("[label=") == 4 and diagram.count("->") == 4


def test_a_cycle_of_preferences_is_refused(skerry):
    done = skerry.run("fit", skerry.write(hill()), "--prefer", "error>size,size>error", status=2)
    assert "cycle" in done.stderr


def test_workers_give_the_embedded_front(skerry, cluster):
    cluster.worker()
    cluster.worker()
    for points, verb, options in [
            (ring(), "fair", []),
            (ring(), "fair", ["--method", "genetic", "--set", "generations=20"]),
            (hill(300), "fit", ["--method", "multicriteria", "--net", "6x6"])]:
        remote = skerry.fit(points, *options, "--server", cluster.address, verb=verb)
        assert remote["front"] == skerry.fit(points, *options, verb=verb)["front"]
