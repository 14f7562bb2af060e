"""What the command line says and writes of solids and shells."""

import io
import json
import re
from collections import Counter

import numpy as np
import pytest
from support import blocks


def best(text):
    result = json.loads(text)
    return result["front"][result["recommended"]]


def read_mesh(path):
    """The vertices and triangles, with no joining but what STL needs."""
    content = path.read_bytes()
    if path.suffix == ".stl":
        corners = np.frombuffer(content[84:], "3<f4,(3,3)<f4,<u2")["f1"].reshape(-1, 3)
        vertices, rows = np.unique(corners, axis=0, return_inverse=True)
        return vertices.astype(float), rows.reshape(-1, 3)
    if path.suffix == ".obj":
        lines = [line.split() for line in content.decode().splitlines()]
        return (np.array([line[1:] for line in lines if line[0] == "v"], float),
                np.array([line[1:] for line in lines if line[0] == "f"], int) - 1)
    header, body = content.split(b"end_header\n", 1)
    count = int(re.search(rb"element vertex (\d+)", header)[1])
    return (np.frombuffer(body[:24 * count]).reshape(-1, 3),
            np.frombuffer(body[24 * count:], "u1,3<i4")["f1"])


def sides_of(triangles):
    return Counter(map(tuple, triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2).tolist()))


def test_the_summary_lists_the_faces(block):
    summary = block.whole.stdout
    assert block.whole.returncode == 0
    assert re.search(r"^ +member .* faces\b", summary, re.M)
    assert re.search(r"a closed solid: 7 faces, 14 edges, 10 vertices, \d+ relations", summary)
    hole = re.search(r"cylinder +(\d+) +(\S+) +\S+ +hole, radius (\S+), length (\S+)", summary)
    assert int(hole[1]) == pytest.approx(1500, rel=0.1)
    assert float(hole[2]) == pytest.approx(blocks.NOISE, rel=0.1)
    assert (float(hole[3]), float(hole[4])) == pytest.approx((6, 12), abs=0.003)
    top = re.search(r"(\S+) x (\S+), normal 0,0,1\n", summary)
    assert (float(top[1]), float(top[2])) == pytest.approx((40, 30), abs=0.003)


def test_an_open_shell_fails_only_where_a_solid_was_asked_for(skerry, block):
    assert block.part.returncode == 1
    assert block.part.stderr.count("--shape solid was asked for") == 1
    assert re.search(r"an open shell: 6 faces, \d+ edges \(\d+ open\)", block.part.stdout)
    assert not best((block.folder / "part.json").read_text())["solid"]["closed"]
    skerry.run("fit", block.folder / "part.npy", "--shape", "shell", "--effort", "quick")


def test_measure_names_each_points_face(skerry, block):
    points = np.array([[0, 5, 1], [10, 0, 6.5], [10, 0, 5], [23, 19, 0], [0, 0.5, 7]])
    printed = skerry.run("measure", block.folder / "whole.json", skerry.write(points)).stdout
    table = np.genfromtxt(io.StringIO(printed), delimiter=",", names=True)
    assert table["signed_distance"] == pytest.approx([1, 0.5, -1, 5, np.hypot(5.5, 1)], abs=0.005)
    faces = best((block.folder / "whole.json").read_text())["solid"]["faces"]
    hole, above, below = (faces[int(face)] for face in table["face"][:3])
    assert hole["kind"] == "KIND_CYLINDER"
    assert above is below and above["origin"][2] == pytest.approx(6, abs=0.01)


@pytest.mark.parametrize("name", ["a.stl", "a.obj", "a.ply"])
def test_a_solids_mesh_is_watertight(skerry, block, name):
    skerry.run("export", block.folder / "whole.json", "-o", name)
    vertices, triangles = read_mesh(skerry.folder / name)
    sides = sides_of(triangles)
    assert all(count == 1 and (b, a) in sides for (a, b), count in sides.items())
    assert len(vertices) - len(sides) // 2 + len(triangles) == 0  # The genus is 1.
    assert np.linalg.det(vertices[triangles]).sum() / 6 == pytest.approx(blocks.VOLUME, rel=5e-4)


def test_a_shells_mesh_is_open_only_at_its_rim(skerry, block):
    skerry.run("export", block.folder / "part.json", "-o", "a.ply")
    vertices, triangles = read_mesh(skerry.folder / "a.ply")
    sides = sides_of(triangles)
    rim = [a for a, b in sides if (b, a) not in sides]
    assert rim and vertices[rim, 0].min() > 9


def write_obj(path, vertices, polygons):
    path.write_text("".join(f"v {x} {y} {z}\n" for x, y, z in vertices)
                    + "".join(f"f {' '.join(str(k + 1) for k in face)}\n" for face in polygons))
    return path


def test_a_coarse_mesh_is_fitted_by_its_faces(skerry):
    path = write_obj(skerry.folder / "block.obj", *blocks.mesh())
    assert skerry.json("inspect", path, "--json")["points"] == 56
    summary = skerry.run("fit", path, "--effort", "quick", "-o", "a.json").stdout
    assert re.search(r"mesh +closed and coarse, so the points are samples of its 112 tri", summary)
    solid = best((skerry.folder / "a.json").read_text())["solid"]
    assert solid["closed"] and len(solid["faces"]) == 7
    (hole,) = (face for face in solid["faces"] if face["kind"] == "KIND_CYLINDER")
    assert hole["radius"] == pytest.approx(blocks.RADIUS, abs=0.002)


def test_an_open_mesh_is_still_fitted_by_its_vertices(skerry):
    vertices = [(x, y, 0.02 * x * y) for x in range(8) for y in range(8)]
    squares = [[k, k + 8, k + 9, k + 1] for k in range(55) if k % 8 < 7]
    path = write_obj(skerry.folder / "sheet.obj", vertices, squares)
    assert skerry.fit(path, "--effort", "quick")["point_count"] == 64
