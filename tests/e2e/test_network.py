"""Floods of connections, proxies and slow links."""

import resource
import signal
import socket
import time
from contextlib import ExitStack, closing

import numpy as np

from proxies import Nginx, SlowLink
from scenario import NOT_SERVING, SERVING, Fit, events
from support.clouds import wave
from support.cluster import Cluster, free_port
from support.programs import PATIENCE, wait_until
from wire import Api, jobs


def test_a_coordinator_raises_its_limit_on_open_files(skerry):
    server = Cluster(skerry).coordinator(under=["prlimit", "--nofile=256:900"])
    assert resource.prlimit(server.pid, resource.RLIMIT_NOFILE) == (900, 900)


def test_a_burst_past_the_limit_on_open_files_fails_health_and_then_passes(skerry):
    cluster, probes = Cluster(skerry), f"127.0.0.1:{free_port()}"
    cluster.coordinator("--health-listen", probes, under=["prlimit", "--nofile=200"])
    early = Api(cluster.address)
    job = early.submit(wave())
    with ExitStack() as burst:
        for _ in range(300):
            burst.enter_context(socket.create_connection(("127.0.0.1", cluster.port)))
        wait_until(lambda: events(cluster.server, "connections_exhausted"), "the log")
        probe = Api(probes)
        wait_until(lambda: probe.health() == NOT_SERVING, "health to fail")
        assert early.get(job).state == jobs.Job.QUEUED
    wait_until(lambda: probe.health() == SERVING, "health to return")
    assert job in skerry.run("jobs", "--server", cluster.address).stdout


def test_the_health_port_is_named_as_the_wrong_one(skerry):
    probes = f"127.0.0.1:{free_port()}"
    server = Cluster(skerry).coordinator("--health-listen", probes)
    wait_until(lambda: events(server, "listening"), "the coordinator")
    assert "--health-listen" in skerry.run("jobs", "--server", probes, status=1).stderr


def test_a_restart_behind_nginx_fails_no_job(skerry, embedded_front):
    cluster = Cluster(skerry)
    cluster.coordinator()
    nginx = Nginx(skerry, [cluster.address])
    fit = Fit(skerry, nginx)
    worker = skerry.start("skerry-worker", "--server", nginx.address, "--threads", 1)
    fit.freeze_in_mid_search(worker)
    cluster.server.kill()
    cluster.server.wait()
    worker.send_signal(signal.SIGCONT)
    cluster.coordinator()
    assert fit.result()["front"] == embedded_front


def test_a_queued_jobs_watch_outlasts_the_idle_timeout_of_nginx(skerry):
    cluster = Cluster(skerry)
    cluster.coordinator("--lease-seconds", 1)
    api = Api(Nginx(skerry, [cluster.address], idle_seconds=3).address)
    job = api.submit(wave())
    end = time.monotonic() + 4
    for update in api.jobs.WatchJob(jobs.JobRequest(job_id=job), timeout=PATIENCE):
        if time.monotonic() > end:
            break
    assert update.state == jobs.Job.QUEUED


def test_large_uploads_through_nginx(skerry, cluster):
    np.save(skerry.folder / "large.npy", wave(300_000))
    submit = "fit", "large.npy", "--detach", "--server"
    strict = Nginx(skerry, [cluster.address], largest_body="1m")
    assert "client_max_body_size" in skerry.run(*submit, strict.address, status=1).stderr
    nginx = Nginx(skerry, [cluster.address])
    for _ in range(2):  # The second upload is answered before it has been sent.
        skerry.run(*submit, nginx.address)


def test_an_upload_that_outlasts_a_ping_is_sent_once(skerry, cluster):
    points = wave(90_000)
    np.save(skerry.folder / "large.npy", points)
    with closing(SlowLink(cluster.port, rate=60_000)) as link:
        done = skerry.run("fit", "large.npy", "--detach", "--server", link.address)
    assert Api(cluster.address).get(done.stdout.strip()).cloud.point_count == len(points)
    assert link.sent < 1.01 * points.nbytes
