"""What an operator meets: options, the store's file, health, reflection, metrics and logs."""

import os
import re
import sqlite3
from contextlib import closing

import grpc
import pytest
from scenario import events, scrape
from support.clouds import wave
from support.cluster import Cluster, free_port
from support.programs import PATIENCE, ROOT, wait_until
from wire import Api, jobs, status_of


def refusal(skerry, *options, status=2):
    listen = () if "--listen" in options else ("--listen", "127.0.0.1:0")
    return skerry.run(*listen, *options, program="skerry-server", status=status).stderr


@pytest.mark.parametrize("options", [
    ("--listen", "7611"), ("--metrics-listen", "9100"), ("--health-listen", "127.0.0.1:70000"),
    ("--store-timeout-seconds", "0"),
    ("--lease-seconds", "0"), ("--lease-seconds", "nan"), ("--retention-days", "-1"),
    ("--max-stored-bytes", "lots"), ("--max-queued-jobs", "-1"), ("--log-level", "loud"),
    ("--store", "mysql://"), ("--store", "missing/store.db"), ("--store", "notes.txt"),
    ("--token-file", "missing"), ("--token-file", "notes.txt"), ("--tls-cert", "notes.txt"),
    ("--tls-ca", "notes.txt")], ids=" ".join)
def test_a_bad_option_is_named_and_nothing_is_written(skerry, options):
    notes = skerry.folder / "notes.txt"
    notes.write_text("Not a store, a token or a certificate.\n" * 20)
    before = notes.read_bytes()
    assert options[0] in refusal(skerry, *options)
    assert list(skerry.folder.iterdir()) == [notes] and notes.read_bytes() == before


@pytest.mark.parametrize("program", ["skerry-server", "skerry-worker"])
def test_the_help_and_the_manual_have_every_option_and_its_variable(skerry, program):
    shown = skerry.run("--help", program=program).stdout
    manual = (ROOT / "docs/operations.md").read_text() + (ROOT / "docs/security.md").read_text()
    options = set(re.findall(r"^  --([a-z-]+)", shown, re.MULTILINE)) - {"version"}
    assert {"log-level", "token-file"} < options and "Examples:" in shown
    for option in options:
        assert "SKERRY_" + option.upper().replace("-", "_") in shown
        assert f"`--{option}" in manual


def test_a_port_or_an_sqlite_file_serves_one_coordinator(skerry, cluster):
    assert "Cannot listen" in refusal(skerry, "--listen", cluster.address, status=1)
    assert "Another coordinator" in refusal(skerry, "--store", cluster.store, status=1)


def test_a_newer_store_is_refused_untouched(skerry, cluster):
    cluster.server.terminate()
    cluster.server.wait(PATIENCE)
    with closing(sqlite3.connect(cluster.store)) as database, database:
        database.execute("UPDATE skerry_store SET version = 99")
    before = cluster.store.read_bytes()
    assert "schema version 99" in refusal(skerry, "--store", cluster.store, status=1)
    assert cluster.store.read_bytes() == before


def test_a_backup_of_a_running_coordinator_can_be_restored(skerry, cluster):
    job = Api(cluster.address).submit(wave(), settings={"effort": "EFFORT_QUICK"})
    restored = Cluster(skerry)
    with closing(sqlite3.connect(f"file:{cluster.store}?mode=ro", uri=True)) as database:
        database.execute("VACUUM INTO ?", [str(restored.store)])
    restored.coordinator()
    restored.worker()
    assert Api(restored.address).result(job).front


def test_quotas_and_retention_come_from_the_environment(skerry):
    cluster = Cluster(skerry)
    cluster.coordinator("--lease-seconds", 1, env={
        "SKERRY_MAX_STORED_BYTES": "2KiB", "SKERRY_MAX_QUEUED_JOBS": 1,
        "SKERRY_RETENTION_DAYS": 1e-9})
    api = Api(cluster.address)
    job = api.submit(wave(128))
    with pytest.raises(grpc.RpcError, match="--max-stored-bytes"):
        api.upload(wave(1))
    with pytest.raises(grpc.RpcError, match="--max-queued-jobs"):
        api.jobs.SubmitJob(jobs.SubmitJobRequest(cloud_id=api.get(job).cloud.id))
    api.jobs.CancelJob(jobs.JobRequest(job_id=job))
    wait_until(lambda: status_of(lambda: api.get(job)) == grpc.StatusCode.NOT_FOUND, "retention")
    assert api.upload(wave(1))


def test_a_log_line_is_json_even_if_a_path_is_not_utf8(skerry):
    server = Cluster(skerry, os.fsdecode(b"caf\xe9.db")).coordinator()
    listening = wait_until(lambda: events(server, "listening"), "the coordinator")
    assert listening[0]["store"] == "caf\ufffd.db"


def test_health_reflection_metrics_and_logs(skerry):
    cluster, metrics, probes = Cluster(skerry), free_port(), f"127.0.0.1:{free_port()}"
    cluster.coordinator("--metrics-listen", f"127.0.0.1:{metrics}", "--health-listen", probes)
    wait_until(lambda: events(cluster.server, "listening"), "the coordinator")
    api = Api(cluster.address)
    for address in cluster.address, probes:
        skerry.run("health", "--server", address, program="skerry-server")
    assert status_of(Api(probes).workers) == grpc.StatusCode.UNIMPLEMENTED

    services = api.services()
    assert b"skerry.v1.JobService" in services and b"skerry.v1.TaskService" in services

    job = api.submit(wave(), settings={"effort": "EFFORT_QUICK"})
    queued = scrape(metrics)
    assert queued['skerry_jobs{state="queued"}'] == queued['skerry_tasks{state="ready"}'] == 1
    assert queued['skerry_oldest_job_age_seconds{state="queued"}'] > 0
    assert queued['skerry_oldest_job_age_seconds{state="running"}'] == queued["skerry_faults"] == 0
    assert queued["skerry_workers"] == queued["skerry_leases_lost_total"] == 0
    cluster.worker("--name", 'a "quoted" \\ name')
    api.result(job)
    jobs_done = 'skerry_job_seconds_count{state="succeeded"}'
    ended = wait_until(lambda: jobs_done in (now := scrape(metrics)) and now, "the metrics")
    assert ended[jobs_done] == ended['skerry_task_seconds_count{kind="plan"}'] == 1
    assert ended["skerry_workers"] == ended["skerry_queue_wait_seconds_count"] == 1
    assert (ended["skerry_queue_wait_seconds_sum"]
            >= queued['skerry_oldest_job_age_seconds{state="queued"}'])
    assert ended['skerry_oldest_job_age_seconds{state="queued"}'] == 0
    assert events(cluster.server, "worker_joined")[0]["worker"] == 'a "quoted" \\ name'
    assert events(cluster.server, "job_ended")[0]["job"] == job
