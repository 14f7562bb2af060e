"""The commands that talk to a coordinator, and Ctrl-C."""

import json
import signal

import pytest
from support.clouds import ring, wave
from support.cluster import Cluster, SecuredCluster, free_port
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
    assert json.loads(remote("stop", jobs[1], "--json").stdout)["partial"]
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


def test_a_client_may_start_just_before_its_coordinator(skerry):
    cluster = Cluster(skerry)
    client = skerry.start("skerry", "jobs", "--server", cluster.address)
    cluster.turn_away()
    cluster.coordinator()
    assert client.wait(PATIENCE) == 0, client.log.read_text()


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


def fetch_detached(remote, *arguments):
    job = remote("fit", *arguments, *QUICK, "--detach").stdout.strip()
    remote("watch", job)
    return job, json.loads(remote("result", job, "--json").stdout)["source"]


def test_a_detached_job_keeps_the_unit_of_its_format(skerry, cluster, remote):
    cluster.worker()
    track = "".join(f'<trkpt lat="{50 + k / 1e3}" lon="{8 + k * k / 1e4}"/>' for k in range(20))
    (skerry.folder / "a.gpx").write_text(f"<gpx><trk><trkseg>{track}</trkseg></trk></gpx>")
    job, source = fetch_detached(remote, "a.gpx")
    assert source["unit"] == "m"
    remote("result", job, "-o", "a.step")
    assert "SI_UNIT($,.METRE.)" in (skerry.folder / "a.step").read_text()


def test_a_detached_job_keeps_the_columns_and_unit_that_were_chosen(skerry, cluster, remote):
    cluster.worker()
    rows = "".join(f"{k % 7},{k / 10},{k % 3},{k * k / 100}\n" for k in range(30))
    (skerry.folder / "wide.csv").write_text("p,span,q,sag\n" + rows)
    job, source = fetch_detached(remote, "wide.csv", "--columns", "span,sag", "--units", "in")
    assert source == {"name": "wide.csv", "columns": ["span", "sag"], "columns_chosen": True,
                      "unit": "in"}
    remote("result", job, "-o", "wide.html", "--points", "wide.csv")
    overruled = json.loads(remote("result", job, "--json", "--units", "cm").stdout)
    assert overruled["source"]["unit"] == "cm"


def test_long_column_names_do_not_keep_a_file_from_being_fitted(skerry):
    names = ["\u00e9" * 20_000 + end for end in "ab"]
    rows = "".join(f"{k},{k * k / 30}\n" for k in range(30))
    (skerry.folder / "long.csv").write_text(",".join(names) + "\n" + rows, encoding="utf-8")
    assert skerry.fit("long.csv", *QUICK)["source"]["columns"] == names


def test_a_missed_tolerance_is_the_status_of_result_too(cluster, remote):
    cluster.worker()
    job = remote("fit", "points.csv", *QUICK, "--control-points", 4, "--tolerance", 1e-4,
                 "--detach").stdout.strip()
    remote("watch", job)
    assert "misses it by" in remote("result", job, status=3).stderr


def test_a_client_certificate(skerry):
    secured = SecuredCluster(skerry)
    secured.coordinator("--tls-ca", secured.ca)  # Which has signed only the coordinator's own.
    flags = ("--server", secured.address, "--tls-ca", secured.ca, "--token-file", secured.token)
    certificate, key = "secrets/server/tls.crt", "secrets/server/tls.key"
    skerry.run("jobs", *flags, status=1)
    skerry.run("jobs", *flags, "--tls-cert", certificate, "--tls-key", key)
    skerry.run("jobs", *flags, env={"SKERRY_TLS_CERT": certificate, "SKERRY_TLS_KEY": key})


def test_another_host_is_dialled_with_tls_unless_insecure(skerry, cluster):
    server = ("--server", f"[::ffff:127.0.0.1]:{cluster.port}")  # Loopback, under another name.
    assert "TLS" in skerry.run("jobs", *server, status=1).stderr
    skerry.run("jobs", *server, "--insecure")
    skerry.run("jobs", *server, env={"SKERRY_INSECURE": 1})


def test_tls_and_the_token_come_from_flags_or_the_environment(skerry, secured):
    flags = ("--server", secured.address, "--tls-ca", secured.ca)
    assert "token" in skerry.run("jobs", *flags, status=1).stderr
    skerry.run("jobs", *flags, "--token-file", secured.token)
    skerry.run("jobs", env={"SKERRY_SERVER": secured.address, "SKERRY_TLS_CA": secured.ca,
                            "SKERRY_TOKEN_FILE": secured.token, "SKERRY_INSECURE": "0"})
    for name in "TLS_CERT", "TLS_KEY", "INSECURE":
        done = skerry.run("jobs", *flags, env={f"SKERRY_{name}": "nonsense"}, status=2)
        assert "--" + name.lower().replace("_", "-") in done.stderr
