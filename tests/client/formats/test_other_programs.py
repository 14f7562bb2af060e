"""Other programs read what `skerry export` writes."""

import re
from xml.etree import ElementTree

import ezdxf
import gmsh
import numpy as np
import pytest
from matplotlib.path import Path
from scipy.interpolate import BSpline
from scipy.spatial import cKDTree
from support import results
from support.splines import coordinates, polyline

CONTROL = np.array([[0, 0], [4, -1], [7, 2], [6, 6], [2, 5], [-1, 7], [-2, 3]])
CURVES = {
    "open": results.curve(CONTROL),
    "closed": results.curve(CONTROL, closed=True),
    "closed-rational": results.curve(CONTROL, 2, True, [1, 2, 1, 0.5, 1, 3, 1]),
    "quintic": results.curve(CONTROL, 5),
    "polygon": results.curve(CONTROL, 1, True),
}
HOLE = results.curve([[0.3, 0.3], [0.7, 0.3], [0.7, 0.7], [0.3, 0.7]], closed=True)
OUTLINE = results.curve([[0, 0.1], [0.5, 0.05], [1, 0.1], [1, 0.9], [0, 0.9]], 1, True)
SHEET = np.array([[[4 * i, 3 * j, np.sin(i + 2 * j)] for j in range(4)] for i in range(6)])
TUBE = np.array([[[3 * np.cos(a), 2 * np.sin(a), 3 * j] for j in range(4)]
                 for a in np.arange(8) * np.pi / 4])
FACES = {
    "holed": results.surface(SHEET, loops=[OUTLINE, HOLE]),
    "tube": results.surface(TUBE, closed_u=True),
    "holed-tube": results.surface(TUBE, closed_u=True, loops=[OUTLINE, HOLE]),
}


def export(skerry, spline, name, *options):
    skerry.run("export", results.save(skerry.folder / "in.json", [spline]), "-o", name, *options)
    return str(skerry.folder / name)


def true_area(face, cells=400):
    net = coordinates(face["control_points"]).reshape(face["count_u"], face["count_v"], 3)
    middles = (np.arange(cells) + 0.5) / cells

    def derivative(in_u, in_v):
        rows = BSpline(face["knots_u"], net, 3)(middles, in_u)
        return BSpline(face["knots_v"], rows, 3, axis=1)(middles, in_v).reshape(-1, 3)

    places = np.stack(np.meshgrid(middles, middles, indexing="ij"), -1).reshape(-1, 2)
    inside = np.full(len(places), not face["trim_loops"])
    for loop in face["trim_loops"]:
        inside ^= Path(polyline(loop, 201)).contains_points(places)
    stretch = np.linalg.norm(np.cross(derivative(1, 0), derivative(0, 1)), axis=1)
    return stretch[inside].sum() / cells ** 2


def area_by_gmsh(path):
    gmsh.initialize()
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.open(path)
        if not path.endswith(".stl"):
            gmsh.option.setNumber("Mesh.MeshSizeMax", 0.35)
            gmsh.model.mesh.generate(2)
        tags, places, _ = gmsh.model.mesh.getNodes()
        corners = gmsh.model.mesh.getElementsByType(2)[1]
    finally:
        gmsh.finalize()
    nodes = np.zeros((int(tags.max()) + 1, 3))
    nodes[tags] = places.reshape(-1, 3)
    a, b, c = nodes[corners.reshape(-1, 3).T]
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


@pytest.mark.parametrize("extension", ["step", "iges", "stl"])
@pytest.mark.parametrize("name", FACES)
def test_gmsh_finds_the_area(skerry, name, extension):
    path = export(skerry, FACES[name], f"face.{extension}")
    assert area_by_gmsh(path) == pytest.approx(true_area(FACES[name]), rel=3e-3)


@pytest.mark.parametrize("units, measurement", [("in", 0), ("m", 1)])
@pytest.mark.parametrize("corners", [CONTROL, np.column_stack([CONTROL, np.arange(7)])])
def test_ezdxf_reads_a_polygon_as_a_polyline(skerry, corners, units, measurement):
    polygon = results.curve(corners, 1, True)
    document = ezdxf.readfile(export(skerry, polygon, "curve.dxf", "--units", units))
    audit = document.audit()
    assert not audit.errors and not audit.fixes
    assert document.header["$MEASUREMENT"] == measurement
    (line,) = document.modelspace()
    read = line.vertices() if line.dxftype() == "LWPOLYLINE" else line.points()
    assert line.is_closed and np.array_equal([tuple(point) for point in read], corners)


@pytest.mark.parametrize("name", [name for name in CURVES if CURVES[name]["degree"] > 1])
def test_ezdxf_evaluates_the_same_points(skerry, name):
    document = ezdxf.readfile(export(skerry, CURVES[name], "curve.dxf", "--units", "in"))
    audit = document.audit()
    assert not audit.errors and not audit.fixes
    assert document.units == ezdxf.units.IN
    (spline,) = document.modelspace()
    points = np.array(list(spline.construction_tool().points(np.linspace(0, 1, 50))))
    assert np.allclose(points[:, :2], polyline(CURVES[name], 50), rtol=0, atol=1e-12)


@pytest.mark.parametrize("name", CURVES)
def test_svg_path_follows_the_curve(skerry, name):
    root = ElementTree.parse(export(skerry, CURVES[name], "curve.svg", "--units", "cm")).getroot()
    data = root.find(".//{*}path").get("d")
    assert data.endswith("Z") == CURVES[name]["closed"]
    drawn, pen = [], []
    for text in re.split("[MLCZ]", data.rstrip("Z"))[1:]:
        control = pen + np.array(re.split("[ ,]", text.strip()), float).reshape(-1, 2).tolist()
        if pen:
            knots = [0] * len(control) + [1] * len(control)
            drawn.extend(BSpline(knots, control, len(control) - 1)(np.linspace(0, 1, 9)))
        pen = control[-1:]
    truth = polyline(CURVES[name], 100_000)
    assert cKDTree(truth).query(drawn)[0].max() < 5e-4
    left, top, width, height = map(float, root.get("viewBox").split())
    flipped = truth * [1, -1]
    assert np.all((flipped > [left, top]) & (flipped < [left + width, top + height]))
    assert float(root.get("width").removesuffix("mm")) == pytest.approx(10 * width)
