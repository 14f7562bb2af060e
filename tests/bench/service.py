"""Loads a real coordinator with 200 stand-in workers and 1,000 queued jobs, on each store.

Without --full, PostgreSQL gets 250 jobs.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from e2e.postgres import Postgres  # noqa: E402
from support.cluster import Cluster  # noqa: E402
from support.programs import BUILD, Programs  # noqa: E402

WORKERS = 200


def measure(name, store, jobs):
    with tempfile.TemporaryDirectory() as folder:
        programs = Programs(folder)
        try:
            cluster = Cluster(programs, store)
            process = Path(f"/proc/{cluster.coordinator().pid}")
            load = [BUILD / "tests/bin/service_load", cluster.address, str(WORKERS), str(jobs)]
            right, tasks, seconds = map(float, subprocess.check_output(load).split())
            peak = int(re.search(r"VmHWM:\s+(\d+)", (process / "status").read_text())[1]) / 1024
            cpu = sum(map(int, (process / "stat").read_text().split()[13:15]))
        finally:
            programs.close()
    print(f"| {name} | {jobs} | {jobs - right:.0f} | {tasks:.0f} | {tasks / seconds:.0f} "
          f"| {1e3 * cpu / os.sysconf('SC_CLK_TCK') / tasks:.2f} | {peak:.0f} |", flush=True)


print(f"### The coordinator under {WORKERS} stand-in workers on the same machine\n")
print("| Store | Jobs | Lost or wrong | Tasks | Tasks a second | Its CPU ms a task | Its peak MB |")
print("|---|--:|--:|--:|--:|--:|--:|")
measure("SQLite", None, 1000)
with Postgres() as postgres:
    measure("PostgreSQL", postgres.uri, 1000 if "--full" in sys.argv else 250)
