"""Records the stores that test_migration.py opens. Run it once for each released schema:

    SKERRY_BUILD=RELEASED_BUILD PYTHONPATH=tests:tests/e2e python3 tests/e2e/stores/record.py NAME
"""

import gzip
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from postgres import Postgres
from scenario import NO_EXPIRY
from support.clouds import wave
from support.cluster import Cluster
from support.programs import Programs
from wire import Api, jobs, tasks

QUICK = {"effort": "EFFORT_QUICK", "islands": 2}


def fill(programs, store):
    """Leaves a job in each state, and returns the finished ones' results by name."""
    cluster = Cluster(programs, store)
    cluster.coordinator(*NO_EXPIRY)
    api, worker = Api(cluster.address), cluster.worker("--name", "recorder")
    results = {}
    for name, settings in ("met", {"tolerance": 0.1}), ("missed", {"tolerance": 1e-4}):
        job = api.submit(wave(20), name=name, settings=QUICK | settings | {"control_points": 4})
        api.wait(job)
        results[name] = programs.json("result", job, "--json", "--server", cluster.address,
                                      status=None)
    api.wait(api.submit(wave(1), name="failed"))

    half_run = api.submit(wave(20, seed=2), name="half run", settings={"effort": "EFFORT_THOROUGH"})
    while not api.get(half_run).progress.done:
        pass
    worker.terminate()
    worker.wait()
    holder = jobs.Worker(id="1", name="gone", threads=1, fingerprint=json.loads(
        worker.log.read_text().splitlines()[0])["fingerprint"])
    assert api.tasks.LeaseTask(tasks.LeaseTaskRequest(worker=holder)).HasField("task")
    api.jobs.CancelJob(jobs.JobRequest(job_id=api.submit(wave(20), name="cancelled")))
    api.submit(wave(20, seed=3), name="queued", settings=QUICK)
    cluster.server.terminate()
    cluster.server.wait()
    return results


def main(name):
    def save(suffix, content):
        Path(__file__).with_name(f"{name}.{suffix}.gz").write_bytes(gzip.compress(content, mtime=0))

    with tempfile.TemporaryDirectory() as folder, Postgres() as postgres:
        programs, file = Programs(folder), Path(folder, "store.db")
        results = {"sqlite": fill(programs, file), "postgres": fill(programs, postgres.uri)}
        save("json", json.dumps(results).encode())
        save("db", file.read_bytes())
        save("sql", subprocess.check_output(["pg_dump", "--no-owner", postgres.uri]))


if __name__ == "__main__":
    main(sys.argv[1])
