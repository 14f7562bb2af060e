"""The SQLite store's file: what deleting does to it, and a disk that is full."""

import subprocess

import grpc
import pytest

from support.clouds import wave
from support.cluster import Cluster
from support.programs import wait_until
from wire import Api, jobs, status_of

DISK_BYTES = 12 << 20


def contents(cluster):
    files = cluster.store.parent.glob(cluster.store.name + "*")
    return b"".join(path.read_bytes() for path in files)


def test_deleting_a_job_shrinks_the_file_and_leaves_none_of_its_points(cluster):
    api, points = Api(cluster.address), wave(200_000)
    doomed, kept = api.submit(points), api.submit(wave(seed=2))
    rows = [row.tobytes() for row in points[::2000]]
    before = contents(cluster)
    assert sum(row in before for row in rows) > 90
    api.jobs.DeleteJob(jobs.JobRequest(job_id=doomed))
    after = contents(cluster)
    assert len(after) < points.nbytes / 10 and not any(row in after for row in rows)
    cluster.worker()
    assert api.result(kept).point_count == 80


def small_disk(folder):
    """A command under which `folder` is a disk of DISK_BYTES, for that process alone."""
    script = f'mount -t tmpfs -o size={DISK_BYTES} tmpfs "$0" && exec "$@"'
    command = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, folder]
    if subprocess.run([*command, "true"], capture_output=True).returncode != 0:
        pytest.skip("This machine lets no test mount a file system of its own.")
    return command


@pytest.mark.parametrize("limit", ["disk", "file size"])
def test_a_full_store_can_be_emptied(skerry, limit):
    folder = skerry.folder / "disk"
    folder.mkdir()
    cluster = Cluster(skerry, folder / "store.db")
    cluster.coordinator(under=small_disk(folder) if limit == "disk"
                        else ["prlimit", f"--fsize={DISK_BYTES // 2}"])
    api, queued = Api(cluster.address), []

    def add(count):
        return status_of(lambda: queued.append(api.submit(wave(count, seed=len(queued)))))

    for count in 60_000, 60_000, 60_000, 2000, 2000, 20, 20:
        while add(count) == grpc.StatusCode.OK:
            pass
    assert api.jobs.CancelJob(jobs.JobRequest(job_id=queued[-1])).state == jobs.Job.CANCELLED
    for job in queued[:3]:
        api.jobs.DeleteJob(jobs.JobRequest(job_id=job))
    assert add(60_000) == grpc.StatusCode.OK
    wait_until(lambda: "No worker" in api.get(queued[-1]).waiting_reason, "the store to recover")
