"""Each option of `fit` and `fair` has its effect, and a wrong value is refused by name."""

import numpy as np
import pytest
from support.clouds import helix, hill, ring, shuffled, wave
from support.splines import best, coordinates, polyline

CHEAP = ("--effort", "quick", "--islands", 2, "--threads", 1)


def curve_of(skerry, points, *options):
    return best(skerry.fit(points, *CHEAP, *options))["curves"][0]


def test_size_degree_and_weights(skerry):
    curve = curve_of(skerry, ring(noise=0)[:60], "--control-points", 5, "--degree", 2, "--rational")
    assert (curve["degree"], len(curve["control_points"]), len(curve["weights"])) == (2, 5, 5)


def test_tolerance(skerry):
    result = skerry.fit(wave(noise=0), *CHEAP, "--tolerance", 1e-3)
    assert result["objective_names"] == ["max-error", "size"]
    assert best(result)["metrics"]["max_error"] <= 1e-3


@pytest.mark.parametrize("answer", ["yes", "no"])
def test_closed(skerry, answer):
    assert curve_of(skerry, ring(), "--closed", answer)["closed"] == (answer == "yes")


def test_fix_ends_with_order_file(skerry):
    points = helix()
    line = polyline(curve_of(skerry, points, "--order", "file", "--fix-ends", "--shape", "curve"))
    np.testing.assert_allclose(line[[0, -1]], points[[0, -1]], atol=1e-12)


def test_order_none(skerry):
    assert (curve_of(skerry, wave(), "--order", "none")
            == curve_of(skerry, shuffled(wave()), "--order", "none"))


def test_outliers(skerry):
    points = np.vstack([shuffled(wave(200)), [0.25, -0.3]])
    assert 200 in skerry.fit(points, *CHEAP, "--outliers", "auto")["outliers"]
    assert skerry.fit(points, *CHEAP, "--outliers", "keep")["outliers"] == []


@pytest.mark.parametrize("components", ["auto", 2])
def test_components(skerry, components):
    result = skerry.fit(np.vstack([wave(), ring() + 5]), *CHEAP, "--components", components)
    assert len(best(result)["curves"]) == 2


def test_one_component_tells_of_the_groups(skerry):
    result = skerry.fit(np.vstack([wave(), ring() + 5]), *CHEAP)
    assert len(best(result)["curves"]) == 1
    assert any("--components" in notice for notice in result["notices"])


def test_the_degree_is_lowered_for_few_points(skerry):
    result = skerry.fit(np.array([[0, 0], [1, 1], [2, 0.0]]), *CHEAP)
    assert best(result)["curves"][0]["degree"] == 2
    assert any("degree" in notice for notice in result["notices"])


@pytest.mark.parametrize("shape, kind", [("auto", "surfaces"), ("curve", "curves")])
def test_shape(skerry, shape, kind):
    assert len(best(skerry.fit(hill(100), *CHEAP, "--shape", shape))[kind]) == 1


def test_a_curve_in_64_dimensions(skerry):
    points = wave(30, noise=0) @ np.random.default_rng(1).normal(size=(2, 64))
    assert coordinates(curve_of(skerry, points)["control_points"]).shape[1] == 64


def test_closed_makes_a_tube(skerry):
    points = np.column_stack([ring(400, noise=0.002), hill(400)[:, 0]])
    for answer in "yes", "no":
        face = best(skerry.fit(points, *CHEAP, "--net", "8x6", "--closed", answer))["surfaces"][0]
        assert (face["closed_u"] or face["closed_v"]) == (answer == "yes")


def test_units_change_no_number(skerry):
    inches = skerry.fit(wave(), *CHEAP, "--units", "in", "-o", "in.step")
    assert inches["front"] == skerry.fit(wave(), *CHEAP)["front"]
    assert "INCH" in (skerry.folder / "in.step").read_text()


def test_net_and_no_trim(skerry):
    points = hill()
    disc = points[np.hypot(points[:, 0], points[:, 1]) < 1]
    trimmed, whole = (best(skerry.fit(disc, *CHEAP, "--shape", "surface", "--net", "5x6", *extra))
                      ["surfaces"][0] for extra in ((), ("--no-trim",)))
    assert sorted([whole["count_u"], whole["count_v"]]) == [5, 6]
    assert trimmed["trim_loops"] and not whole["trim_loops"]


def test_columns_and_scale_axes(skerry):
    path = skerry.write(np.column_stack([np.arange(80), wave() * [1000, 1]]), header="id,t,heat")
    result = skerry.fit(path, *CHEAP, "--columns", "t, 3", "--scale-axes")
    assert result["source"]["columns"] == ["t", "heat"]
    assert result["axis_scales"][0] > 1000 * result["axis_scales"][1]
    assert best(result)["metrics"]["rms_error"] < 0.02


def test_group_names_a_spline_for_each_label(skerry):
    labels = {"=upper": 0.1, "10": 0, "9": 0.05}
    rows = [f"{label},{x},{y + lift}" for x, y in wave() for label, lift in labels.items()]
    path = skerry.folder / "parts.csv"
    path.write_text("\n".join(["part,along,height", *rows, ",0,0"]))
    result = skerry.fit(path, *CHEAP, "--group", "part", "-o", "curves.csv", "-o", "parts.html")
    curves = best(result)["curves"]
    assert [curve["name"] for curve in curves] == ["9", "10", "=upper"]
    starts = [curve["control_points"][0]["coordinates"][1] for curve in curves]
    np.testing.assert_allclose(np.subtract(starts, starts[1]), [0.05, 0, 0.1], atol=0.01)
    assert result["source"]["columns"] == ["along", "height"]
    assert result["point_count"] == len(rows)
    assert (skerry.folder / "curves.csv").read_text().endswith(",'=upper\n")


def test_objectives_and_weights(skerry):
    result = skerry.fit(wave(), *CHEAP, "--objectives", "error,length", "--weights", "0,1")
    assert result["objective_names"] == ["error", "length"]
    assert best(result)["metrics"]["length"] == min(m["objectives"][1] for m in result["front"])


def test_pick(skerry):
    assert skerry.fit(wave(), *CHEAP, "--pick", 0)["recommended"] == 0


@pytest.mark.parametrize("options, field, value", [
    (("--pick", "knee"), "pick", "PICK_KNEE"),
    (("--pick", "hypervolume"), "pick", "PICK_HYPERVOLUME"),
    (("--seed", 2**64 - 1), "seed", str(2**64 - 1)),
    (("--seed", 5, "--seed", 0), "seed", "0"),
    (("--islands", 3), "islands", 3),
    (("--topology", "torus"), "topology", "TOPOLOGY_TORUS"),
    (("--effort", "thorough", "--islands", 1), "effort", "EFFORT_THOROUGH"),
    (("--prefer", "size > error"), "preferences", [{"more": "size", "less": "error"}])])
def test_search_options_reach_the_job(skerry, options, field, value):
    assert skerry.fit(wave(30), *CHEAP, *options)["settings"][field] == value


def test_method_and_set(skerry):
    assert "generations=" in skerry.run("methods").stdout
    settings = skerry.fit(wave(), "--method", "ea-fit", "--set", "generations=3")["settings"]
    assert (settings["method"], settings["parameters"]["generations"]) == ("ea-fit", "3")


def test_threads_change_nothing(skerry):
    one, two = (skerry.fit(wave(), "--effort", "quick", env={"SKERRY_THREADS": count})
                for count in (1, 2))
    assert one["front"] == two["front"] and one["source"] == two["source"]
    assert "--threads" in skerry.run("fit", "x.csv", env={"SKERRY_THREADS": 0}, status=2).stderr


def test_a_flag_overrules_its_variable(skerry):
    wrong = {"SKERRY_THREADS": "many", "SKERRY_SERVER": "nowhere", "SKERRY_INSECURE": "perhaps"}
    path = skerry.write(wave())
    assert "SKERRY_THREADS" in skerry.run("inspect", path, env=wrong, status=2).stderr
    assert "SKERRY_" not in skerry.run("inspect", path, "--threads", 0, env=wrong, status=2).stderr
    assert skerry.json("inspect", path, "--json", "--threads", 1, env=wrong)["points"] == 80
    assert skerry.fit(path, *CHEAP, "--server", "", "--insecure", env=wrong)["point_count"] == 80


@pytest.mark.parametrize("options", [
    ("--tls-ca", "a", "--tls-ca", "b"), ("--tls-cert", "a"), ("--tls-key", "a"),
    ("--token-file", "a"), ("--insecure",)])
def test_security_without_a_server_gets_a_notice(skerry, options):
    assert "Without --server" in skerry.run("fair", skerry.write(wave()), *options).stderr


def test_time_limit(skerry):
    done = skerry.run("fit", skerry.write(wave()), "--effort", "thorough", "--islands", 64,
                      "--time-limit", 1e-3, "-o", "-")
    assert '"partial": true' in done.stdout and "ended early" in done.stderr


def test_fair(skerry):
    points = wave()
    result = skerry.fit(points, "--tolerance", 0.01, "--fix-ends", "--closed", "no", verb="fair")
    moved = np.linalg.norm(coordinates(best(result)["points"]) - points, axis=1)
    assert result["objective_names"] == ["error", "strain"]
    assert 0 < moved.max() <= 0.01 and moved[0] == moved[-1] == 0


def test_fair_draws_in_a_spike_unless_it_is_kept(skerry):
    points = wave()
    points[40, 1] += 0.3
    fixed, kept = (coordinates(best(skerry.fit(points, "--outliers", rule, verb="fair"))["points"])
                   for rule in ("auto", "keep"))
    assert abs(fixed[40, 1] - wave(noise=0)[40, 1]) < 0.01 and kept[40, 1] > fixed[40, 1] + 0.01


def test_fair_takes_each_group_alone(skerry):
    points = np.vstack([wave(), wave() + 5])
    faired = coordinates(best(skerry.fit(points, "--components", 2, verb="fair"))["points"])
    np.testing.assert_allclose(faired[80:] - 5, faired[:80], atol=1e-6)
    assert 0 < abs(faired - points).max() < 0.03


def test_a_format_that_knows_its_order_says_so(skerry):
    rows = "".join(f'<trkpt lat="{50 + y / 100}" lon="{x / 100}"/>' for x, y in wave())
    (skerry.folder / "walk.gpx").write_text(f"<gpx><trk><trkseg>{rows}</trkseg></trk></gpx>")
    result = skerry.fit("walk.gpx", *CHEAP)
    assert (result["settings"]["order"], result["source"]["unit"]) == ("ORDER_FILE", "m")
    assert skerry.fit("walk.gpx", *CHEAP, "--order", "none")["settings"]["order"] == "ORDER_NONE"


@pytest.mark.parametrize("option", [
    "--shape=blob", "--tolerance=-1", "--tolerance=nan", "--tolerance=0,5", "--control-points=1.5",
    "--control-points=10001", "--net=5", "--net=129x5", "--degree=6", "--order=yes",
    "--closed=maybe", "--outliers=drop", "--components=0", "--columns=x,,y", "--objectives=beauty",
    "--pick=-1", "--weights=a,b", "--prefer=strain", "--prefer=size>error>size", "--units=cubit",
    "--method=magic", "--set=colour", "--set=colour=red", "--effort=max", "--time-limit=0",
    "--seed=-1", "--islands=1025", "--topology=star", "--threads=0", "--server=nowhere", "--detach",
    "--tolerence"])
def test_a_wrong_option_is_refused_by_name(skerry, option):
    done = skerry.run("fit", skerry.write(wave()), option, status=2)
    assert option.partition("=")[0] in done.stderr
    assert [path.name for path in skerry.folder.iterdir()] == ["points.csv"]
