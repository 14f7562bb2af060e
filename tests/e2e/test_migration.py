"""Stores that the released programs wrote, with stores/record.py, open whole."""

import gzip
import json
import subprocess
from pathlib import Path

from google.protobuf.json_format import ParseDict

from support.clouds import wave
from support.cluster import Cluster
from support.programs import wait_until
from wire import Api, jobs, results


def recorded(suffix):
    return gzip.decompress((Path(__file__).parent / f"stores/schema-2.{suffix}.gz").read_bytes())


def test_a_store_of_schema_2(skerry, store):
    kind = "sqlite" if isinstance(store, Path) else "postgres"
    if kind == "sqlite":
        store.write_bytes(recorded("db"))
    else:
        subprocess.run(["psql", "--no-psqlrc", "--set=ON_ERROR_STOP=1", store], check=True,
                       input=recorded("sql"), capture_output=True)
    cluster = Cluster(skerry, store)
    cluster.coordinator("--lease-seconds", 2, "--retention-days", 0)
    api = Api(cluster.address)
    stored = {job.name: job for job in api.jobs.ListJobs(jobs.ListJobsRequest()).jobs}
    assert {name: jobs.Job.State.Name(job.state) for name, job in stored.items()} == {
        "met": "SUCCEEDED", "missed": "SUCCEEDED", "failed": "FAILED", "half run": "RUNNING",
        "cancelled": "CANCELLED", "queued": "QUEUED"}
    for name, before in json.loads(recorded("json"))[kind].items():
        expected, now = ParseDict(before, results.Result()), api.result(stored[name].id)
        assert now.front == expected.front and now.history == expected.history
    wait_until(lambda: api.get(stored["missed"].id).tolerance_missed, "the old result to be read")
    assert not api.get(stored["met"].id).tolerance_missed

    again = api.jobs.RetryJob(jobs.JobRequest(job_id=stored["cancelled"].id))
    cluster.worker()
    for job in stored["half run"], stored["queued"], again:
        assert api.result(job.id).point_count == 20
    if kind == "sqlite":  # It has learnt to shrink.
        points = wave(100_000)
        api.jobs.DeleteJob(jobs.JobRequest(job_id=api.submit(points)))
        assert store.stat().st_size < points.nbytes / 2
