"""The commands that talk to a coordinator, and Ctrl-C."""

import json
import signal

import pytest
from support.clouds import ring, wave
from support.cluster import Cluster, free_port
from support.programs import PATIENCE, wait_until

QUICK = ("--effort", "quick", "--islands", 2)


@pytest.fixture
def remote(skerry, cluster):
    """Runs `skerry` with the coordinator in SKERRY_SERVER, and returns the finished process."""
    skerry.write(wave())
    return lambda *arguments, **keywords: skerry.run(
        *arguments, env={"SKERRY_SERVER": cluster.address}, **keywords)


def start_fit(skerry, cluster, *options):
    """Returns a client once it has said that its job has no worker."""
    client = skerry.start("skerry", "fit", "points.csv", "--server", cluster.address, *options)
    wait_until(lambda: "worker" in client.log.read_text(), "the notice")
    return client


def states(remote):
    return [job["state"] for job in json.loads(remote("jobs", "--json").stdout)["jobs"]]


def test_a_detached_job_from_start_to_end(skerry, cluster, remote):
    job = remote("fit", "points.csv", *QUICK, "--detach").stdout.strip()
    assert json.loads(remote("status", job, "--json").stdout)["state"] == "QUEUED"
    assert "skerry watch" in remote("result", job, status=1).stderr

    cluster.worker("--name", "smith")
    updates = [json.loads(line) for line in remote("watch", job, "--json").stdout.splitlines()]
    assert updates[-1]["state"] == "SUCCEEDED"
    assert "succeeded" in remote("watch", job).stdout
    assert "80 points" in remote("status", job).stdout
    assert job in remote("jobs").stdout and "smith" in remote("workers").stdout
    assert json.loads(remote("workers", "--json").stdout)["workers"][0]["threads"] == 1

    front = skerry.fit("points.csv", *QUICK)["front"]
    assert json.loads(remote("result", job, "--json").stdout)["front"] == front
    assert "recommended" in remote("result", job).stdout
    assert json.loads((skerry.folder / "points.fit.json").read_text())["front"] == front
    remote("result", job, "-o", "{}.html", "--points", "points.csv", "--pick", 0)
    assert (skerry.folder / "points.html").exists()

    assert json.loads(remote("delete", job, "--json").stdout) == {}
    assert job in remote("status", job, status=2).stderr


def test_cancel_stop_and_limit(cluster, remote):
    jobs = [remote("fit", "points.csv", "--detach").stdout.strip() for _ in range(2)]
    assert json.loads(remote("cancel", jobs[0], "--json").stdout)["state"] == "CANCELLED"
    assert "cancelled" in remote("watch", jobs[0], status=1).stderr
    remote("stop", jobs[1])
    cluster.worker()
    assert "partial" in remote("watch", jobs[1]).stdout
    listed = remote("jobs", "--limit", 1)
    assert jobs[1] in listed.stdout and jobs[0] not in listed.stdout and "older" in listed.stderr


def test_several_files_wait_for_room_in_the_quota(skerry):
    cluster = Cluster(skerry)
    cluster.coordinator("--max-queued-jobs", 1)
    cluster.worker()
    files = [skerry.write(ring(seed=seed), f"{seed}.csv") for seed in range(3)]
    skerry.run("fit", *files, *QUICK, "--server", cluster.address)
    assert len(list(skerry.folder.glob("?.fit.json"))) == 3


def test_a_client_outlives_its_coordinator(skerry, cluster, remote):
    client = start_fit(skerry, cluster, *QUICK)
    cluster.server.kill()
    cluster.server.wait()
    wait_until(lambda: "Trying again" in client.log.read_text())
    cluster.coordinator()
    cluster.worker()
    assert client.wait(PATIENCE) == 0 and states(remote) == ["SUCCEEDED"]


def test_ctrl_c_writes_the_best_so_far(skerry, cluster, remote):
    client = start_fit(skerry, cluster)
    client.send_signal(signal.SIGINT)
    wait_until(lambda: json.loads(remote("jobs", "--json").stdout)["jobs"][0]["partial"])
    cluster.worker()
    assert client.wait(PATIENCE) == 0
    assert json.loads((skerry.folder / "points.fit.json").read_text())["partial"]


def test_a_second_ctrl_c_cancels(skerry, cluster, remote):
    client = start_fit(skerry, cluster)
    client.send_signal(signal.SIGINT)
    wait_until(lambda: "again" in client.log.read_text())
    client.send_signal(signal.SIGINT)
    assert client.wait(PATIENCE) == -signal.SIGINT and states(remote) == ["CANCELLED"]


def test_an_absent_coordinator_is_named(skerry):
    address = f"127.0.0.1:{free_port()}"
    done = skerry.run("fit", skerry.write(wave()), "b.csv", "--server", address, status=1)
    assert address in done.stderr and "2 files not begun" in done.stderr


def test_detach_takes_no_output(remote):
    assert "--detach" in remote("fit", "points.csv", "--detach", "-o", "a.json", status=2).stderr


def test_tls_and_the_token_come_from_flags_or_the_environment(skerry, secured):
    flags = ("--server", secured.address, "--tls-ca", secured.ca)
    assert "token" in skerry.run("jobs", *flags, status=1).stderr
    skerry.run("jobs", *flags, "--token-file", secured.token)
    skerry.run("jobs", env={"SKERRY_SERVER": secured.address, "SKERRY_TLS_CA": secured.ca,
                            "SKERRY_TOKEN_FILE": secured.token, "SKERRY_INSECURE": "0"})
    for name in "TLS_CERT", "TLS_KEY", "INSECURE":
        done = skerry.run("jobs", *flags, env={f"SKERRY_{name}": "nonsense"}, status=2)
        assert "--" + name.lower().replace("_", "-") in done.stderr
