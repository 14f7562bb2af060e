import pickle
import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support.clouds import hill, ring, wave
from support.cluster import Cluster
from support.outlines import Outline
from support.programs import ROOT

QUICK = {"effort": "quick", "islands": 2}
pytestmark = pytest.mark.filterwarnings("ignore:No worker is connected")


@pytest.fixture
def access(secured):
    return {"server": secured.address, "tls_ca": secured.ca, "token_file": secured.token}


def test_the_version_is_the_program_s(skerry):
    version = skerry.run("--version").stdout.split()[1]
    assert f'version = "{version}"' in (ROOT / "client/python/pyproject.toml").read_text()


def test_the_defaults_are_the_program_s(package, skerry):
    text = " ".join(skerry.run("fit", "--help").stdout.split())
    for name in "shape order outliers components pick method effort seed topology".split():
        default = re.search(rf" --{name} [^(]*\(default: (\w+)\)", text)[1]
        assert str(getattr(package.Options(), name)) == default


def test_a_curve_evaluates_as_scipy_does(package):
    best = package.fit(ring(noise=0), tolerance=1e-3, closed=True, **QUICK).best
    u = np.linspace(-0.5, 1.5, 41)
    assert best.metrics["max_error"] <= 1e-3 and best.spline.closed
    np.testing.assert_allclose(best(u), best.to_scipy()(u), atol=1e-12)
    np.testing.assert_allclose(np.hypot(*(best.spline.sample() / [1, 0.7]).T), 1, atol=3e-3)


def test_weights_make_a_circle(package):
    arc = package.Curve(2, np.array([0, 0, 0, 1, 1, 1.0]), np.array([[1, 0], [1, 1], [0, 1.0]]),
                        np.array([1, 0.5**0.5, 1]), False)
    np.testing.assert_allclose(np.hypot(*arc.sample().T), 1)
    x, y, w = arc.to_scipy(homogeneous=True)(0.3)
    np.testing.assert_allclose(arc(0.3), [x / w, y / w])
    with pytest.raises(package.InputError, match="homogeneous"):
        arc.to_scipy()


def test_an_outline_is_its_segments(package):
    points = Outline([0, 30, 30 + 20j, 20j], [0, np.pi, 0, 0]).sample(0.5)
    curve = package.fit(points, arcs=True, effort="quick").best.spline
    assert [segment.kind for segment in curve.segments] == ["line", "arc", "line", "line"]
    for index, segment in enumerate(curve.segments):
        np.testing.assert_allclose(curve([index, index + 1]), [segment.start, segment.end], 0, 1e-9)
    np.testing.assert_allclose(curve.segments[1].centre, [30, 10])
    np.testing.assert_allclose(np.hypot(*(curve(np.linspace(1, 2, 9)) - [30, 10]).T), 10)


def test_a_surface_evaluates_as_scipy_does(package):
    best = package.fit(hill(), net=(6, 8), **QUICK).best
    u, v = np.linspace(0, 1, 7), np.linspace(0, 1, 5)
    grid = best(u[:, None], v)
    theirs = np.dstack([axis(u, v) for axis in best.to_scipy()])
    np.testing.assert_allclose(grid, theirs, atol=1e-12)
    x, y, z = grid[3, 2]
    assert z == pytest.approx(0.4 * np.exp(-2 * (x * x + y * y)), abs=0.02)


def test_results_are_saved_loaded_and_pickled(package, skerry):
    result = package.fair(skerry.write(wave()))
    result.save(skerry.folder / "a.json")
    result.save(skerry.folder / "a.csv", pick=0)
    for copy in package.load(skerry.folder / "a.json"), pickle.loads(pickle.dumps(result)):
        np.testing.assert_array_equal(copy.best.points, result.best.points)
    np.testing.assert_allclose(np.loadtxt(skerry.folder / "a.csv", delimiter=",", skiprows=1),
                               result.front[0].points)


def test_splines_are_named_after_their_group(package):
    points = np.column_stack([wave(), 7.5 - np.arange(len(wave())) % 2])
    splines = package.fit(points, group=3, **QUICK).best.splines
    assert [(spline.name, spline.control_points.shape[1]) for spline in splines] == [
        ("6.5", 2), ("7.5", 2)]
    with pytest.raises(package.InputError, match="no names"):
        package.fit(points, group="part")


@pytest.mark.parametrize("points, options", [
    (wave(), {"shape": "curve", "tolerance": np.float32(0.03), "degree": 2, "rational": True,
              "order": "file", "closed": False, "fix_ends": True, "outliers": "keep", "seed": 0,
              "topology": "full", "pick": "knee", "time_limit": 1e4, **QUICK}),
    (wave(), {"control_points": 6, "components": "auto", "scale_axes": True, "pick": 0, **QUICK}),
    (wave(), {"objectives": ["error", "length"], "weights": np.array([0.5, 0.5]), **QUICK}),
    (wave(), {"method": "ea-fit", "parameters": {"generations": 2}, "prefer": [("size", "error")]}),
    (np.column_stack([wave(), np.arange(len(wave())) % 2]),
     {"group": 3, "same_units": True, **QUICK}),
    (wave(), {"arcs": True, "tolerance": 0.1}),
    (hill(), {"net": [4, 5], "trim": False, **QUICK})])
def test_a_server_gives_what_the_program_gives(package, secured, access, points, options):
    secured.worker()
    local, remote = (package.fit(points, **options, **where) for where in ({}, access))
    assert local._message.settings == remote._message.settings
    assert local._message.front == remote._message.front


def test_submit_watch_and_cancel(package, secured, access):
    with package.Client(**access) as client:
        doomed, job = (client.submit(wave(), verb="fair") for _ in range(2))
        assert doomed.cancel().state == "cancelled" and job.status().state == "queued"
        with pytest.raises(package.JobError, match="cancelled"):
            doomed.result()
        updates = job.watch()
        assert not next(updates).ended
        secured.worker()
        assert list(updates)[-1].state == "succeeded"
        assert client.job(job.id).result().best.points.shape == (80, 2)
        doomed.delete()
        assert [status.id for status in client.jobs()] == [job.id]


def test_a_path_with_a_server(package, skerry, secured, access, monkeypatch):
    secured.worker()
    path = skerry.write(wave(), header="x,y")
    with_program = package.fair(path, **access).best.points
    monkeypatch.setenv("SKERRY_PROGRAM", "none")
    np.testing.assert_array_equal(package.fair(path, **access).best.points, with_program)
    with pytest.raises(package.InputError, match="Install"):
        package.fair(skerry.write(wave(), header="y,x"), **access)
    with pytest.raises(package.UnavailableError, match="SKERRY_PROGRAM"):
        package.fair(path)


def test_insecure_is_read_as_the_program_reads_it(package, cluster, monkeypatch):
    monkeypatch.setenv("SKERRY_INSECURE", "True")
    with package.Client(f"[::ffff:127.0.0.1]:{cluster.port}") as client:
        assert list(client.jobs()) == []


def test_a_client_may_start_just_before_its_coordinator(package, skerry):
    cluster = Cluster(skerry)
    with package.Client(cluster.address) as client, ThreadPoolExecutor() as pool:
        jobs = pool.submit(list, client.jobs())
        cluster.turn_away()
        cluster.coordinator()
        assert jobs.result() == []


def test_a_missing_token_is_an_access_error(package, access):
    with pytest.raises(package.AccessError, match="token"):
        package.fit(wave(), **access | {"token_file": None})


def test_a_missed_tolerance_carries_the_closest(package):
    with pytest.raises(package.ToleranceError, match="0.0001") as raised:
        package.fit(wave(), tolerance=1e-4, control_points=4, **QUICK)
    assert raised.value.result.best.metrics["size"] == 4


@pytest.mark.parametrize("points, options, cause", [
    ([], {}, "no points"), ([1, 2, 3], {}, "shape"), ([[0, 1], [2, np.nan]], {}, r"points\[1\]"),
    (wave() * 1j, {}, "real"), (np.ones((9, 2)), {}, "distinct"), (wave(), {"degree": 9}, "degree"),
    (wave(), {"degree": 2.5}, "degree"), (wave(), {"effort": "max"}, "effort"),
    (wave(), {"closed": "no"}, "closed"), ("none.csv", {}, "none.csv"),
    (wave(), {"net": 12}, "net"), (wave(), {"prefer": ["size>error"]}, "pairs")])
def test_wrong_input_names_its_cause(package, points, options, cause):
    with pytest.raises(package.InputError, match=cause):
        package.fit(points, **options)


def test_a_server_names_the_cause_too(package, secured, access):
    secured.worker()
    for points, options, cause in ((np.ones((9, 2)), {}, "distinct"),
                                   (wave(), {"degree": 2.5}, "degree")):
        with pytest.raises(package.InputError, match=cause):
            package.fit(points, **options, **access)


def test_batches_priorities_filters_and_retries(package, skerry, cluster):
    with package.Client(cluster.address) as client:
        array = client.submit(wave(), batch="hulls", priority=7, **QUICK)
        client.submit(skerry.write(wave(), "keel.csv"), batch="hulls", priority=-2, **QUICK)
        client.submit(ring(), **QUICK)
        assert [job.priority for job in client.jobs(batch="hulls")] == [-2, 7]
        assert [job.batch for job in client.jobs(name="keel")] == ["hulls"]
        array.cancel()
        assert [job.id for job in client.jobs(state="cancelled")] == [array.id]
        assert array.retry().status().state == "queued"
        with pytest.raises(package.InputError, match="state must be"):
            next(client.jobs(state="lost"))
