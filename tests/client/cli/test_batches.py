"""Batches, the ways to name jobs, priorities and a user's use."""

import json

import numpy as np
import pytest
from support.clouds import wave
from support.cluster import SecuredCluster

QUICK = ("--effort", "quick", "--islands", 2)


@pytest.fixture
def remote(skerry, cluster):
    """Runs `skerry` on the coordinator, in a folder with a.csv, b.csv and c.csv."""
    for seed, stem in enumerate("abc"):
        skerry.write(wave(40, seed=seed), f"{stem}.csv")
    return lambda *arguments, **keywords: skerry.run(
        *arguments, env={"SKERRY_SERVER": cluster.address}, **keywords)


def listed(remote, *arguments, key="name"):
    return [job[key] for job in json.loads(remote("jobs", *arguments, "--json").stdout)["jobs"]]


def test_several_files_are_a_batch_and_detach_says_which_job_is_which(remote):
    done = remote("fit", "a.csv", "b.csv", "--detach")
    first, second = done.stdout.splitlines()
    assert f"a.csv is job {first}" in done.stderr and f"b.csv is job {second}" in done.stderr
    batch = done.stderr.split("The batch is called ")[1].split()[0]
    remote("fit", "c.csv", "--detach")
    assert listed(remote, batch, key="id") == [second, first]
    remote("fit", "c.csv", "--detach", "--name", batch)
    assert listed(remote, batch) == ["c.csv", "b.csv", "a.csv"]
    assert listed(remote, batch, "--limit", 1) == ["c.csv"]


def test_collecting_a_batch_skips_what_is_there(skerry, cluster, remote):
    remote("fit", "a.csv", "b.csv", "c.csv", *QUICK, "--detach", "--name", "my hulls")
    assert "3 still to end" in remote("result", "my hulls", status=1).stderr
    cluster.worker()
    assert "3 jobs: 3 succeeded" in remote("watch", "my hulls").stderr
    kept = skerry.folder / "b.fit.json"
    kept.write_text("mine")
    assert "Skipped 1" in remote("result", "my hulls").stderr and kept.read_text() == "mine"
    for stem in "ac":
        fetched = json.loads((skerry.folder / f"{stem}.fit.json").read_text())
        assert fetched["front"] == skerry.fit(f"{stem}.csv", *QUICK)["front"]
    remote("result", "my hulls", "-o", "{}.fit.json", "-o", "{}.svg")
    assert len(list(skerry.folder.glob("?.svg"))) == 3 and kept.read_text() == "mine"
    remote("result", "my hulls", "--overwrite")
    assert json.loads(kept.read_text())["source"]["name"] == "b.csv"
    assert "{}" in remote("result", "my hulls", "-o", "all.svg", status=2).stderr


def test_jobs_with_one_stem_get_an_output_each(skerry, cluster, remote):
    cluster.worker()
    (skerry.folder / "more").mkdir()
    skerry.write(wave(50), "more/a.csv")
    ids = remote("fit", "a.csv", "more/a.csv", *QUICK, "--detach", "--name", "x").stdout.split()
    remote("watch", "x")
    remote("result", "x")
    assert [json.loads((skerry.folder / f"a-{job}.fit.json").read_text())["point_count"]
            for job in ids] == [40, 50]


def test_one_command_retries_what_failed(skerry, cluster, remote):
    skerry.write(np.ones((9, 2)), "dot.csv")
    ids = remote("fit", "a.csv", "dot.csv", "b.csv", *QUICK, "--detach",
                 "--name", "x").stdout.split()
    remote("cancel", ids[2])
    cluster.worker()
    assert "dot.csv: " in remote("watch", "x", status=1).stderr
    assert [job["name"] for job in json.loads(remote("retry", "x", "--json").stdout)["jobs"]] == [
        "dot.csv"]
    assert ids[1] not in listed(remote, "x", key="id")
    assert "nothing to retry" in remote("retry", ids[0], status=1).stderr
    remote("retry", "x", "--state", "cancelled")
    remote("watch", "x", status=2)
    assert listed(remote, "x", "--state", "succeeded") == ["b.csv", "a.csv"]
    remote("result", "x", status=2)
    assert len(list(skerry.folder.glob("*.fit.json"))) == 2


def test_ids_prefixes_and_filters_choose_jobs_and_a_wrong_one_changes_nothing(remote):
    a, b, c = remote("fit", "a.csv", "b.csv", "c.csv", "--detach", "--name", "x").stdout.split()
    assert json.loads(remote("status", a[:10], "--json").stdout)["id"] == a
    for wrong in (a[:3],), ("",), (a, "nothing"), (), ("--name", ""), ("--state", "lost"):
        remote("delete", *wrong, status=2)
    assert len(listed(remote)) == 3
    remote("cancel", a[:10], b)
    assert listed(remote, "--state", "cancelled,failed", key="id") == [b, a]
    assert listed(remote, "--name", "b.c") == ["b.csv"]
    remote("delete", "x", "--state", "cancelled")
    assert listed(remote, key="id") == [c]
    remote("delete", "x")
    assert listed(remote) == []


def test_a_higher_priority_runs_first(cluster, remote):
    for stem, priority in ("a", -5), ("b", 0), ("c", 5):
        remote("fit", f"{stem}.csv", *QUICK, "--detach", "--name", "x", "--priority", priority)
    assert "PRIORITY" in remote("jobs").stdout
    cluster.worker()
    remote("watch", "x")
    ends = [np.datetime64(time[:-1]) for time in listed(remote, key="end_time")]
    assert ends == sorted(ends)


@pytest.mark.parametrize("options", [
    ("--name", "x"), ("--priority", 1), ("--priority", 101, "--server", "127.0.0.1:1"),
    ("--name", "two\nlines", "--server", "127.0.0.1:1")], ids=str)
def test_a_name_or_a_priority_that_cannot_hold_is_refused(skerry, options):
    assert options[0] in skerry.run("fit", skerry.write(wave()), *options, status=2).stderr


def test_a_missed_tolerance_shows_wherever_the_job_does(cluster, remote):
    cluster.worker()
    job = remote("fit", "a.csv", *QUICK, "--control-points", 4, "--tolerance", 1e-4,
                 "--detach").stdout.strip()
    for command in ("watch", job), ("jobs",), ("status", job):
        assert "succeeded (tolerance missed)" in remote(*command).stdout
    for _ in "fetched", "skipped":
        remote("result", "--state", "succeeded", status=3)


def test_users_have_their_own_batches_and_use(skerry):
    secured = SecuredCluster(skerry)
    secured.add_client("bob")
    secured.coordinator("--max-stored-bytes", "1MiB", "--max-queued-jobs", 7)

    def by(user, *arguments, **keywords):
        return skerry.run(*arguments, "--server", secured.address, *secured.flags(user), **keywords)

    for user in "client", "bob":
        by(user, "fit", skerry.write(wave(128)), "--detach", "--name", "x")
    assert by("bob", "usage").stdout.splitlines()[1].split() == "bob 2 KiB 1 MiB 1 7 1 0".split()
    assert len(json.loads(by("admin", "usage", "--json").stdout)["users"]) == 3
    assert "--owner" in by("admin", "delete", "x", status=2).stderr
    by("admin", "delete", "x", "--owner", "bob")
    by("bob", "status", "x", status=2)
    by("client", "status", "x")
