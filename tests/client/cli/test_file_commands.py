"""`inspect`, `export` and `measure`."""

import json
import os
import re
import subprocess

import numpy as np
import pytest
from support.clouds import helix, ring, wave
from support.programs import BUILD, Programs, environment
from support.splines import best, coordinates, polyline


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """A folder with points.csv, which has a column to skip, and its points.fit.json."""
    skerry = Programs(tmp_path_factory.mktemp("saved"))
    skerry.write(np.column_stack([np.arange(80), wave()]), header="id,a,b")
    skerry.run("fit", "points.csv", "--columns", "a,b", "--units", "in", "--islands", 2)
    return skerry.folder


def test_inspect(skerry):
    (skerry.folder / "in.csv").write_text("id,y,x\n1,2,3\n2,nan,1\n3,-4,0.1\n")
    seen = skerry.json("inspect", "in.csv", "--json")
    assert (seen["points"], seen["min"], seen["max"]) == (2, [0.1, -4], [3, 2])
    assert (seen["columns"], seen["dropped_rows"]) == (["x", "y"], 1)
    assert re.search(r"id +1 +3\n", skerry.run("inspect", "in.csv", "--columns", "1,x").stdout)
    assert "none.csv" in skerry.run("inspect", "none.csv", status=2).stderr


def test_export_keeps_the_json_exact(skerry, saved):
    path = saved / "points.fit.json"
    assert skerry.run("export", "-", "-o", "-", stdin=path.read_text()).stdout == path.read_text()


@pytest.mark.parametrize("pick", ["auto", "knee", "hypervolume", "1"])
def test_export_picks_as_fit_does(skerry, saved, pick):
    fitted = skerry.fit(saved / "points.csv", "--columns", "a,b", "--islands", 2, "--pick", pick)
    exported = skerry.json("export", saved / "points.fit.json", "--pick", pick, "-o", "-")
    assert best(exported) == best(fitted)


def test_export_writes_the_chosen_member(skerry, saved):
    skerry.run("export", saved / "points.fit.json", "--pick", 0, "-o", "{}.csv")
    samples = np.loadtxt(skerry.folder / "points.csv", delimiter=",", skiprows=1)[:, -2:]
    line = polyline(json.loads((saved / "points.fit.json").read_text())["front"][0]["curves"][0])
    assert np.linalg.norm(samples[:, None] - line, axis=2).min(axis=1).max() < 2e-3


def test_export_remembers_the_units(skerry, saved):
    skerry.run("export", saved / "points.fit.json", "-o", "in.step")
    skerry.run("export", saved / "points.fit.json", "-o", "mm.step", "--units", "mm")
    assert "INCH" in (skerry.folder / "in.step").read_text()
    assert "INCH" not in (skerry.folder / "mm.step").read_text()


def test_export_adds_the_points_to_a_report(skerry, saved):
    skerry.run("export", saved / "points.fit.json", "-o", "bare.html")
    skerry.run("export", saved / "points.fit.json", "-o", "full.html",
               "--points", saved / "points.csv")
    bare, full = ((skerry.folder / name).stat().st_size for name in ("bare.html", "full.html"))
    assert full > bare


@pytest.mark.parametrize("arguments, cause", [
    ((), "-o"), (("-o", "a.svg", "--pick", 99), "--pick"), (("-o", "a.stl"), "a.stl"),
    (("-o", "a.svg", "--points", "p.csv"), "--points"),
    (("-o", "a.svg", "--units", "x"), "--units"),
    (("-o", "a.svg", "--columns", "1,2"), "--columns")])
def test_export_refuses_a_wrong_call(skerry, saved, arguments, cause):
    assert cause in skerry.run("export", saved / "points.fit.json", *arguments, status=2).stderr
    assert not list(skerry.folder.iterdir())


@pytest.mark.parametrize("text", ["", "1,2\n3,4\n", "{}", "[]", '{"front": [{}]}', '{"front": 3',
                                  '{"a":' * 5000])
def test_export_refuses_what_is_no_result(skerry, text):
    assert "not a result" in skerry.run("export", "-", "-o", "a.svg", stdin=text, status=2).stderr


def test_measure_agrees_with_the_fit(skerry, saved):
    result = json.loads((saved / "points.fit.json").read_text())
    arguments = ("measure", saved / "points.fit.json", saved / "points.csv")
    assert "80 points" in skerry.run(*arguments, "-o", "d.csv", "-o", "d.ply").stdout
    distances = np.genfromtxt(skerry.folder / "d.csv", delimiter=",", names=True)["distance"]
    assert np.delete(distances, result["outliers"]).max() == pytest.approx(
        best(result)["metrics"]["max_error"])
    assert (skerry.folder / "d.ply").read_bytes().startswith(b"ply")
    assert skerry.run(*arguments).stdout == (skerry.folder / "d.csv").read_text()
    other = 1 if result["recommended"] == 0 else 0
    assert skerry.run(*arguments, "--pick", other).stdout != skerry.run(*arguments).stdout


def test_measure_refuses_other_dimensions(skerry, saved):
    done = skerry.run("measure", saved / "points.fit.json", skerry.write(helix()),
                      "--columns", "1,2,3", status=2)
    assert "3 coordinates" in done.stderr


def test_standard_input_serves_one_argument(skerry):
    assert "only once" in skerry.run("measure", "-", "-", status=2).stderr
    assert "only once" in skerry.run("export", "-", "--points", "-", "-o", "a.html",
                                     status=2).stderr


def test_a_reader_that_has_left_gets_no_complaint(saved):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([BUILD / "bin/skerry", "measure", "points.fit.json", "points.csv"],
                          cwd=saved, env=environment(), stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, b"")


@pytest.mark.parametrize("closed, repeat, corners", [
    ("auto", 0, 41), ("yes", 0, 41), ("yes", 1, 41), ("no", 0, 40)])
def test_a_faired_loop_is_drawn_and_measured_as_one(skerry, closed, repeat, corners):
    points = np.vstack([ring(40), ring(40)[:repeat]])
    result = skerry.fit(points, "--closed", closed, "-o", "a.json", "-o", "a.svg", "-o", "a.csv",
                        verb="fair")
    faired = coordinates(best(result)["points"])
    path = (skerry.folder / "a.svg").read_text().split("<path")[1]
    drawn = re.findall(r'[ML](\S+),([^ "]+)', path)
    np.testing.assert_allclose(np.array(drawn, float), faired[np.arange(corners) % 40], atol=1e-9)
    assert len(np.loadtxt(skerry.folder / "a.csv", delimiter=",", skiprows=1)) == len(points)
    gap = skerry.write([(faired[0] + faired[39]) / 2], "gap.csv")
    distance = float(skerry.run("measure", "a.json", gap).stdout.splitlines()[1].split(",")[2])
    assert (distance < 1e-9) == (closed != "no")
