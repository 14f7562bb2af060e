"""`--arcs`, from the points to the drawing."""

import json
import re
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
from support.outlines import Outline, mismatch, random_outline, scan
from support.splines import best

QUARTER = np.pi / 2
# A plate with two rounded corners and a chamfer, a slot, and a hole at each rounded corner.
PLATE = Outline([0, 72, 80 + 8j, 80 + 42j, 72 + 50j, 10 + 50j, 40j],
                [0, QUARTER, 0, QUARTER, 0, 0, 0])
SLOT = Outline([20 + 20j, 45 + 20j, 45 + 30j, 20 + 30j], [0, np.pi, 0, np.pi])
HOLES = [Outline([centre + 3, centre - 3], [np.pi, np.pi]) for centre in (72 + 8j, 72 + 42j)]


def part(sigma, turn=0.0, outlines=(PLATE, SLOT, *HOLES)):
    rng = np.random.default_rng(1)
    points = np.vstack([outline.sample(0.3) for outline in outlines])
    points = points @ [[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]]
    return rng.permutation(points + rng.normal(0, sigma, points.shape)) if sigma else points


def fit(skerry, points, *options):
    return skerry.fit(points, "--arcs", "--effort", "quick", *options)


def segments(result, curve=0):
    return best(result)["curves"][curve]["segments"]


def kinds(result, curve=0):
    return "".join(segment["kind"][5] for segment in segments(result, curve))


@pytest.mark.parametrize("seed", range(16))
def test_a_random_outline_comes_back_as_drawn(skerry, seed):
    rng = np.random.default_rng(seed)
    outline, sigma = random_outline(rng), 0.02 * (seed % 2)
    result = fit(skerry, scan(outline, sigma, seed % 4 > 1, rng))
    assert not mismatch(outline, segments(result), sigma)
    assert best(result)["curves"][0]["closed"]
    assert best(result)["metrics"]["rms_error"] <= 1.1 * sigma + 1e-9


def test_design_intent_is_exact_across_outlines(skerry):
    result = fit(skerry, part(0.03, 0.4), "--components", "auto")
    plate, slot, *holes = (curve["segments"] for curve in best(result)["curves"])
    assert [segment["tangent"] for segment in plate + slot].count(True) == 8
    headings = [np.arctan2(*np.subtract(line["end"], line["start"])[::-1])
                for line in plate + slot if not line["radius"] and line["length"] > 20]
    assert len(headings) == 6 and np.ptp(np.mod(headings, QUARTER)) < 1e-10
    corners, ends = ([arc for arc in outline if arc["radius"]] for outline in (plate, slot))
    circles = [circle for (circle,) in holes]
    for (one, other), radius in (corners, 8), (ends, 5), (circles, 3):
        assert one["radius"] == pytest.approx(other["radius"], abs=1e-9)
        assert one["radius"] == pytest.approx(radius, abs=0.05)
    assert np.allclose(*(sorted(arc["centre"] for arc in arcs) for arcs in (corners, circles)),
                       rtol=0, atol=1e-9)


def test_what_the_points_tell_apart_stays_apart(skerry):
    skewed = Outline([0, 60, 60 + 30j, 30.3j], [0, 0, 0, 0])
    rings = [Outline([x + 15j + r, x + 15j - r], [np.pi] * 2) for x, r in ((15, 5), (45, 5.05))]
    result = fit(skerry, part(0.01, 0, [skewed, *rings]), "--components", "auto")
    sides = sorted(line["length"] for line in segments(result))
    assert sides[:2] == pytest.approx([30, 30.3], abs=0.02)
    radii = sorted(segments(result, curve)[0]["radius"] for curve in (1, 2))
    assert radii == pytest.approx([5, 5.05], abs=0.005)


def test_the_drawings_hold_true_lines_and_arcs(skerry):
    printed = skerry.run("fit", skerry.write(part(0)), "--arcs", "--components", "auto",
                         "-o", "a.dxf", "-o", "a.svg", "-o", "a.step").stdout
    assert "7 lines, 4 arcs and 2 circles" in printed
    assert re.search(r"arc +72.0+,0.0+ +tangent +12.566\d* +8.0+ +72.0+,8.0+\n", printed)
    document = ezdxf.readfile(skerry.folder / "a.dxf")
    audit = document.audit()
    assert not audit.errors and not audit.fixes
    plate, slot, *holes = entities = list(document.modelspace())
    assert len({document.layers.get(entity.dxf.layer) for entity in entities}) == 4
    for line, drawn in (plate, PLATE), (slot, SLOT):
        truth = [(z.real, z.imag, np.tan(s / 4)) for z, s in zip(drawn.vertices, drawn.sweeps)]
        assert line.closed and np.allclose(line.get_points("xyb"), truth, atol=1e-6)
    assert [hole.dxf.radius for hole in holes] == pytest.approx([3, 3])
    (path,) = ElementTree.parse(skerry.folder / "a.svg").findall(".//{*}path")
    data = path.get("d")
    assert path.get("fill-rule") == "evenodd" and data.count("Z") == 4 and "C" not in data
    assert sorted(re.findall(r"A(\d+),\1 0 0 1 ", data)) == list("333333555588")


def test_an_open_profile_keeps_its_ends(skerry):
    points = PLATE.sample(0.3)[100:480] + np.random.default_rng(1).normal(0, 0.02, (380, 2))
    for options, within in ((), 0.08), (("--fix-ends",), 1e-12):
        result = fit(skerry, points, *options)
        found = segments(result)
        assert kinds(result) == "LALAL"
        assert np.allclose([found[0]["start"], found[-1]["end"]], points[[0, -1]], 0, within)


@pytest.mark.parametrize("corners", [
    np.exp(1j * np.pi / 3 * np.arange(6)),
    np.array([0, 95, 100 + 5j, 100 + 55j, 95 + 60j, 60j]),
    np.array([0, 120, 120 + 80j, 75 + 80j, 75 + 30j, 45 + 30j, 45 + 80j, 80j])])
def test_a_polygon_s_corners_are_no_arcs(skerry, corners):
    points = np.column_stack([corners.real, corners.imag])
    result = fit(skerry, np.vstack([points, points[:1]]), "--order", "file")
    assert kinds(result) == "L" * len(points)
    assert np.allclose([line["start"] for line in segments(result)], points, rtol=0, atol=1e-9)


def test_its_own_drawing_is_fitted_again_unchanged(skerry):
    first = fit(skerry, part(0, 0, [PLATE]), "-o", "a.dxf")
    again = skerry.json("fit", "a.dxf", "--arcs", "-o", "-")
    assert kinds(again) == kinds(first) == "LALALLL"
    assert np.allclose(*([s["start"] for s in segments(r)] for r in (first, again)), atol=1e-6)


@pytest.mark.parametrize("name", ["strays", "rounded", "map", "band", "level"])
def test_untidy_points_give_the_same_drawing(skerry, name):
    rng, exact, noisy = np.random.default_rng(2), part(0, 0, [PLATE]), part(0.02, 0, [PLATE])
    result = fit(skerry, {
        "strays": np.vstack([noisy, rng.uniform([15, 10], [65, 40], (12, 2))]),
        "rounded": exact.round(1),
        "map": noisy + [5e5, 5.4e6],
        "band": rng.permutation(exact.repeat(4, axis=0) + rng.normal(0, 0.2, (4 * len(exact), 2))),
        "level": np.column_stack([noisy, np.full(len(noisy), 7)])}[name])
    assert not mismatch(PLATE, segments(result), 0.01)
    assert len(result["outliers"]) == (12 if name == "strays" else 0)


def test_a_tolerance_is_met_by_few_tangent_arcs(skerry):
    turn = np.linspace(0, 2 * np.pi, 300, endpoint=False)
    ellipse = np.column_stack([50 * np.cos(turn), 25 * np.sin(turn)])
    result = fit(skerry, ellipse, "--tolerance", 0.1)
    assert best(result)["metrics"]["max_error"] <= 0.1
    assert len(segments(result)) <= 12 and all(arc["tangent"] for arc in segments(result))


def test_the_front_runs_from_few_segments_to_many_on_any_threads(skerry):
    one, two = (skerry.fit(part(0.02, 0, [PLATE]), "--arcs", "--threads", n) for n in (1, 2))
    assert one["front"] == two["front"]
    counts = [len(member["curves"][0]["segments"]) for member in one["front"]]
    assert len(counts) >= 3 and counts[0] <= 4 and counts[one["recommended"]] == 7


@pytest.mark.parametrize("options", [
    ("--degree", 2), ("--rational",), ("--control-points", 9), ("--net", "4x4"), ("--no-trim",),
    ("--shape", "surface"), ("--scale-axes",), ("--islands", 2), ("--topology", "full"),
    ("--method", "ea-fit"), ("--objectives", "error,strain"), ("--set", "a=1")])
def test_an_option_that_cannot_be_heeded_is_refused_by_name(skerry, options):
    path = skerry.write(SLOT.sample(1))
    for arguments in ("--arcs", *options), (*options, "--arcs"):
        said = skerry.run("fit", path, *arguments, status=2).stderr
        assert options[0] in said and "--arcs" in said


def test_points_in_space_are_refused(skerry):
    points = SLOT.sample(1)
    path = skerry.write(np.column_stack([points, points[:, 0] ** 2 / 50]))
    assert "--columns" in skerry.run("fit", path, "--arcs", status=2).stderr


def test_the_settings_name_the_method_for_older_programs(skerry):
    settings = fit(skerry, SLOT.sample(1), "-o", "a.json")["settings"]
    assert settings["arcs"] and settings["method"] == "arcs"
    assert skerry.json("export", "a.json", "-o", "-") == json.loads(
        (skerry.folder / "a.json").read_text())
