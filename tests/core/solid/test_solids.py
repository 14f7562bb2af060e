"""Scans of whole objects come back as the solids that were drawn, or with a warning."""

import json
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.parts import face_score, read_part, scan, write_random_part
from support.programs import PATIENCE, ROOT

BLOCK = ROOT / "examples/block.ply"
NOISE = 0.01


def box(rng, sides, density=4, corner=(0, 0, 0)):
    faces = []
    for axis in range(3):
        for level in 0, sides[axis]:
            face = rng.uniform(0, sides, (round(density * np.prod(sides) / sides[axis]), 3))
            face[:, axis] = level
            faces.append(face)
    return np.vstack(faces) + corner


def tube(rng, radius, length, density=4):
    angle, z = rng.uniform(0, [2 * np.pi, length],
                           (round(density * 2 * np.pi * radius * length), 2)).T
    return np.c_[radius * np.cos(angle), radius * np.sin(angle), z]


def drilled_block(rng):
    """40 x 30 x 12, with a hole of radius 5 along z through the origin."""
    block = box(rng, (40, 30, 12), corner=(-15, -15, 0))
    return np.vstack([block[np.hypot(block[:, 0], block[:, 1]) > 5], tube(rng, 5, 12)])


def ball(rng, count):
    directions = rng.normal(size=(count, 3))
    return directions / np.linalg.norm(directions, axis=1)[:, None]


def fit(skerry, points, *options, noise=NOISE, **keywords):
    """The result, and its recommended member's solid, which is also written to fit.step."""
    np.save(skerry.folder / "scan.npy",
            points + np.random.default_rng(0).normal(0, noise, points.shape))
    result = skerry.fit("scan.npy", *options, "-o", "fit.step", **keywords)
    return result, result["front"][result["recommended"]].get("solid")


def kinds(items):
    return dict(Counter(item["kind"].removeprefix("KIND_").lower() for item in items))


def volume(skerry, name="fit.step"):
    part = read_part(skerry.folder / name, 1)
    assert part.sound
    return part.facts["volume"]


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def test_the_example_is_its_drawing(skerry):
    result = skerry.fit(BLOCK, "-o", "fit.step", "-o", "fit.igs")
    solid = result["front"][result["recommended"]]["solid"]
    assert solid["closed"] and not result["notices"]
    assert kinds(solid["faces"]) == {"plane": 7, "cylinder": 10, "cone": 5, "torus": 1}
    assert kinds(solid["edges"]) == {"line": 16, "circle": 26}
    radii = sorted(face["radius"] for face in solid["faces"] if face["kind"] == "KIND_CYLINDER")
    np.testing.assert_allclose(radii, [3] * 4 + [8] * 4 + [9, 15], atol=0.01)
    assert np.ptp(radii[:4]) < 1e-7 and np.ptp(radii[4:8]) < 1e-7
    axes = np.array([face["axis"] for face in solid["faces"]])
    cosines = np.abs(axes @ axes.T)
    assert np.minimum(cosines, 1 - cosines).max() < 1e-8
    assert max(edge["gap"] for edge in solid["edges"]) < 1e-5

    assert volume(skerry, "fit.igs") == pytest.approx(volume(skerry), rel=1e-5)
    assert read_part(skerry.folder / "fit.step", 1).facts["drills"]
    script = ("import gmsh; gmsh.initialize(); gmsh.open('fit.step'); gmsh.model.mesh.generate(3);"
              "assert len(gmsh.model.mesh.getElements(3)[1][0]) > 100")
    subprocess.run([sys.executable, "-c", script], cwd=skerry.folder, check=True,
                   capture_output=True, timeout=PATIENCE)


def test_every_member_is_a_valid_solid(skerry):
    skerry.run("fit", BLOCK, "-o", "fit.json")
    front = json.loads((skerry.folder / "fit.json").read_text())["front"]
    faces = [member["metrics"]["faces"] for member in front]
    assert faces == sorted(faces) and faces[0] == 6 and len(set(faces)) >= 3
    for index, member in enumerate(front):
        assert len(member["surfaces"]) == faces[index]
        skerry.run("export", "fit.json", "--pick", index, "-o", "member.step")
        assert volume(skerry, "member.step") > 30_000


def test_a_tolerance_drops_the_details_within_it(skerry):
    result = skerry.fit(BLOCK, "--tolerance", 2.5)
    member = result["front"][result["recommended"]]
    assert member["metrics"]["faces"] < 23 and member["metrics"]["max_error"] <= 2.5


@pytest.mark.parametrize("seed", [1, 11, 42, 57])
def test_random_parts(skerry, seed):
    truth = read_part(write_random_part(seed, skerry.folder / "truth.step"), 150_000)
    fit(skerry, scan(truth, seed), noise=0)
    fitted = read_part(skerry.folder / "fit.step", 300_000)
    assert fitted.sound and fitted.facts["drills"]
    assert fitted.facts["volume"] == pytest.approx(truth.facts["volume"], rel=1e-3)
    assert face_score(truth, fitted) > 0.95


def test_the_same_front_on_any_workers_and_in_any_row_order(skerry, cluster, rng):
    points = drilled_block(rng)
    here, _ = fit(skerry, points, "--threads", 1, noise=0)
    cluster.worker()
    cluster.worker()
    there, _ = fit(skerry, rng.permutation(points), "--server", cluster.address, noise=0)
    assert here["front"] == there["front"]
    assert volume(skerry) == pytest.approx(12 * (1200 - 25 * np.pi), rel=1e-7)


@pytest.mark.parametrize("scale, shift", [(1e-2, 0), (1e3, 0), (1, 5e5)])
def test_any_size_and_place(skerry, rng, scale, shift):
    points = Rotation.random(random_state=rng).apply(drilled_block(rng)) * scale + shift
    fit(skerry, points, noise=NOISE * scale)
    assert volume(skerry) / scale**3 == pytest.approx(12 * (1200 - 25 * np.pi), rel=1e-3)


def test_clutter_is_set_aside_and_unscanned_spots_are_listed(skerry, rng):
    points = drilled_block(rng)
    for spot in (12, 5, 12), (25, 15, 12), (5, 0, 0):  # On a face, a corner and the hole's edge.
        points = points[np.linalg.norm(points - spot, axis=1) > 4.5]
    result, solid = fit(skerry, np.vstack([points, rng.uniform(-20, 30, (300, 3))]))
    assert kinds(solid["faces"]) == {"plane": 6, "cylinder": 1} and not result["notices"]
    assert min(result["outliers"]) >= len(points) and len(result["outliers"]) > 290
    assert {d["topic"]: d["text"] for d in result["decisions"]}["unscanned"].startswith("3 spots")


def test_a_thin_wall_keeps_both_sides(skerry, rng):
    inside = box(rng, (38.4, 28.4, 30), 12, (0.8, 0.8, 0.8))
    outside = box(rng, (40, 30, 15), 12)
    lid = (outside[:, 2] == 15) & (np.abs(outside[:, :2] - (20, 15)) < (19.2, 14.2)).all(1)
    fit(skerry, np.vstack([inside[inside[:, 2] < 15], outside[~lid]]))
    assert volume(skerry) == pytest.approx(18_000 - 38.4 * 28.4 * 14.2, rel=2e-3)


def test_bodies_without_edges(skerry, rng):
    assert kinds(fit(skerry, 10 * ball(rng, 5000))[1]["faces"]) == {"sphere": 1}
    assert volume(skerry) == pytest.approx(4000 / 3 * np.pi, rel=1e-3)
    u, v = rng.uniform(0, 2 * np.pi, (2, 10_000))
    ring = np.c_[(20 + 5 * np.cos(v)) * np.cos(u), (20 + 5 * np.cos(v)) * np.sin(u), 5 * np.sin(v)]
    assert kinds(fit(skerry, ring)[1]["faces"]) == {"torus": 1}
    assert volume(skerry) == pytest.approx(1000 * np.pi**2, rel=1e-3)


def test_a_cavity_and_a_second_body(skerry, rng):
    block = box(rng, (30, 30, 30))
    fit(skerry, np.vstack([block, box(rng, (10, 10, 10), corner=(10, 10, 10))]))
    assert volume(skerry) == pytest.approx(26_000, rel=1e-3)
    fit(skerry, np.vstack([block, box(rng, (10, 10, 10), corner=(40, 0, 0))]))
    facts = read_part(skerry.folder / "fit.step", 1).facts
    assert facts["solids"] == 2 and facts["volume"] == pytest.approx(28_000, rel=1e-3)


def test_a_free_form_face_is_one_spline(skerry, rng):
    points = box(rng, (40, 30, 14), 8)
    x, y, z = points.T
    top = 10 + 1.5 * np.sin(x / 6) * np.cos(y / 7)
    points[:, 2] = np.where(z == 14, top, z)
    _, solid = fit(skerry, points[points[:, 2] <= top])
    assert kinds(solid["faces"]) == {"plane": 5, "spline": 1}
    assert volume(skerry) == pytest.approx(
        12_000 + 63 * (1 - np.cos(40 / 6)) * np.sin(30 / 7), rel=1e-3)


def test_a_smooth_body_is_closed_by_patches(skerry, rng):
    _, solid = fit(skerry, ball(rng, 40_000) * (20, 14, 10), "--effort", "quick")
    assert solid["closed"] and "spline" in kinds(solid["faces"])
    assert volume(skerry) == pytest.approx(4 / 3 * np.pi * 2800, rel=2e-3)


def test_an_open_scan_is_a_shell_and_never_passes_for_a_solid(skerry, rng):
    points = box(rng, (40, 30, 12))
    points = points[points[:, 2] > 0]
    result, shell = fit(skerry, points, "--shape", "shell")
    assert kinds(shell["faces"]) == {"plane": 5} and not shell["closed"] and not result["notices"]
    facts = read_part(skerry.folder / "fit.step", 1).facts
    assert facts["valid"] and facts["solids"] == 0
    result, shell = fit(skerry, points, "--shape", "solid", status=None)
    assert not shell["closed"] and "4 open edges around 1 hole" in result["notices"][0]


def test_a_tube_stays_one_surface(skerry, rng):
    result, solid = fit(skerry, tube(rng, 4, 100), "--effort", "quick")
    assert solid is None and result["front"][0]["surfaces"][0]["closed_u"]


def test_a_missed_detail_is_an_error_and_no_outlier(skerry, rng):
    points = box(rng, (40, 30, 12))
    rough = (points[:, 2] == 12) & (np.hypot(points[:, 0] - 20, points[:, 1] - 15) < 3)
    points[rough, 2] += rng.uniform(0.1, 0.5, rough.sum())
    result, _ = fit(skerry, points, "--effort", "quick")
    assert any("(20." in notice or "(19." in notice for notice in result["notices"])
    assert result["front"][result["recommended"]]["metrics"]["max_error"] > 0.2


def test_a_wire_too_thin_to_mesh_is_reported(skerry, rng):
    wire = np.c_[np.full(60, 20), np.full(60, 15), np.linspace(12.2, 20, 60)]
    result, _ = fit(skerry, np.vstack([box(rng, (40, 30, 12)), wire]), "--effort", "quick")
    assert any("miss the points in 1 place" in notice for notice in result["notices"])


@pytest.mark.parametrize("option", [("--net", "5x5"), ("--degree", 2), ("--components", "auto"),
                                    ("--scale-axes",), ("--control-points", 8)])
def test_options_of_other_shapes_are_refused_by_name(skerry, option):
    assert option[0] in skerry.run("fit", BLOCK, "--shape", "solid", *option, status=2).stderr


def test_too_few_points_are_refused(skerry, rng):
    done = skerry.run("fit", skerry.write(ball(rng, 30)), "--shape", "solid", status=2)
    assert "too few" in done.stderr


def test_a_saved_solid_is_read_whole_and_a_damaged_one_is_refused(skerry, rng):
    result, solid = fit(skerry, drilled_block(rng), "--effort", "quick")
    assert result["settings"]["shape"] == "SHAPE_SURFACE"  # The one that released readers know.
    path = skerry.folder / "saved.json"
    path.write_text(json.dumps(result))
    assert skerry.json("export", path, "-o", "-")["front"] == result["front"]
    solid["faces"][0]["loops"][0]["edges"][0] = 99
    path.write_text(json.dumps(result))
    assert "solid.faces[0].loops" in skerry.run("export", path, "-o", "a.step", status=2).stderr
