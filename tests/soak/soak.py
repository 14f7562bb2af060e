"""Runs a small service under faults for a long time, and says whether it lost or leaked anything.

Two coordinators on PostgreSQL and two workers talk through nginx. One of each is never killed, only
frozen, so that its memory, threads and descriptors can be followed from start to end.
"""

import argparse
import json
import os
import random
import signal
import statistics
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from postgres import Postgres
from proxies import Nginx
from support.clouds import wave
from support.cluster import Cluster
from support.programs import PATIENCE, Programs

OPTIONS = ("--effort", "quick", "--islands", 2, "--threads", 1)
SERVER_OPTIONS = ("--lease-seconds", 4, "--store-timeout-seconds", 4)
KINDS_OF_JOB = 5
SECONDS_BETWEEN_JOBS = 3
# The medians of the last quarter may pass those of the second by this much. The first is warm-up.
SLACK = {"memory_kib": 4096, "threads": 4, "descriptors": 4}


def resources(process):
    status = dict(line.split(":", 1)
                  for line in Path(f"/proc/{process.pid}/status").read_text().splitlines())
    return {"memory_kib": int(status["VmRSS"].split()[0]), "threads": int(status["Threads"]),
            "descriptors": len(os.listdir(f"/proc/{process.pid}/fd"))}


class Soak:
    def __init__(self, programs, postgres, seed):
        self.programs, self.postgres, self.random = programs, postgres, random.Random(seed)
        self.files = [programs.write(wave(40, seed=k), f"{k}.csv") for k in range(KINDS_OF_JOB)]
        self.fronts = [programs.fit(file, *OPTIONS)["front"] for file in self.files]
        self.steady, self.victim = Cluster(programs, postgres.uri), Cluster(programs, postgres.uri)
        for cluster in self.steady, self.victim:
            cluster.coordinator(*SERVER_OPTIONS)
        self.nginx = Nginx(programs, [self.steady.address, self.victim.address], idle_seconds=10)
        self.workers = [self.new_worker(), self.new_worker()]
        self.clients, self.samples = [], []
        self.jobs, self.faults = Counter(), Counter()

    def new_worker(self):
        return self.programs.start("skerry-worker", "--server", self.nginx.address, "--threads", 2)

    def submit(self):
        kind = self.random.randrange(KINDS_OF_JOB)
        output = self.programs.folder / f"result-{self.jobs['started']}.json"
        self.jobs["started"] += 1
        self.clients.append((kind, output, self.programs.start(
            "skerry", "fit", self.files[kind], *OPTIONS, "--server", self.nginx.address,
            "-o", output)))

    def collect(self):
        for entry in [entry for entry in self.clients if entry[2].poll() is not None]:
            self.clients.remove(entry)
            kind, output, client = entry
            log = client.log.read_text()
            if client.returncode == 0:
                result = json.loads(output.read_text())
                output.unlink()
                self.jobs["identical" if result["front"] == self.fronts[kind] else "different"] += 1
                self.jobs["with a task run again"] += any(
                    task["attempt"] > 1 for task in result["history"])
            elif " is job " in log:
                self.jobs["lost"] += 1
                print(log, file=sys.stderr, flush=True)
            else:  # A new client gives a coordinator that has never answered only seconds.
                self.jobs["never accepted"] += 1

    def work(self, seconds):
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0:
            self.submit()
            time.sleep(min(left, SECONDS_BETWEEN_JOBS))
            self.collect()

    def freeze(self, process):
        process.send_signal(signal.SIGSTOP)
        self.work(self.random.uniform(1, 12))
        process.send_signal(signal.SIGCONT)

    def kill_worker(self):
        self.workers[1].kill()
        self.workers[1].wait()
        self.workers[1] = self.new_worker()

    def kill_coordinator(self):
        self.victim.server.kill()
        self.victim.server.wait()
        self.victim.coordinator(*SERVER_OPTIONS)

    def freeze_worker(self):
        self.freeze(self.random.choice(self.workers))

    def freeze_coordinator(self):
        self.freeze(self.random.choice([self.steady, self.victim]).server)

    def freeze_proxy(self):
        self.freeze(self.nginx.process)

    def stall_database(self):
        with self.postgres.frozen(postmaster=self.random.random() < 0.5):
            self.work(self.random.uniform(2, 15))

    def crash_database(self):
        self.postgres.crash()
        self.postgres.start()

    def run(self, seconds):
        faults = [self.kill_worker, self.kill_coordinator, self.freeze_worker, self.freeze_proxy,
                  self.freeze_coordinator, self.stall_database, self.crash_database]
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            self.work(12)
            self.samples.append({"coordinator": resources(self.steady.server),
                                 "worker": resources(self.workers[0])})
            self.submit()  # So that the fault finds a job under way.
            time.sleep(self.random.uniform(0.05, 0.3))
            fault = self.random.choice(faults)
            self.faults[fault.__name__] += 1
            fault()
        end = time.monotonic() + PATIENCE
        while self.clients and time.monotonic() < end:
            time.sleep(1)
            self.collect()
        self.jobs["lost"] += len(self.clients)

    def report(self):
        quarter = max(len(self.samples) // 4, 1)
        parts = self.samples[quarter:2 * quarter], self.samples[-quarter:]
        use = {name: {key: [statistics.median(sample[name][key] for sample in part)
                            for part in parts] for key in SLACK} for name in self.samples[0]}
        listed = self.programs.json("jobs", "--json", "--limit", 0, "--server", self.steady.address)
        stored = Counter(job["state"] for job in listed["jobs"])
        flat = all(last <= second + SLACK[key]
                   for figures in use.values() for key, (second, last) in figures.items())
        sound = self.jobs["lost"] == self.jobs["different"] == 0 and set(stored) == {"SUCCEEDED"}
        return {"passed": flat and sound, "jobs": self.jobs, "stored": stored,
                "faults": self.faults, "second_and_last_quarter": use}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=60, help="at least 1")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    with tempfile.TemporaryDirectory(prefix="skerry-soak-") as folder, Postgres() as postgres:
        programs = Programs(folder)
        try:
            soak = Soak(programs, postgres, arguments.seed)
            soak.run(60 * max(arguments.minutes, 1))
            report = soak.report()
        finally:
            programs.close()
    print(json.dumps(report, indent=2))
    return 0 if report["passed"] else 1


if __name__ == "__main__":
    sys.exit(main())
