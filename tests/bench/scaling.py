"""Replays recorded task times through the real scheduler, for 1 to 1,000 simulated workers."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.clouds import hill, ring, shuffled  # noqa: E402
from support.programs import BUILD, Programs  # noqa: E402

KINDS = [f"TASK_KIND_{kind}" for kind in "UNSPECIFIED PLAN EPOCH MERGE FINISH SELECT".split()]
WORKERS = (1, 4, 16, 64, 256, 1000)
COORDINATOR_SECONDS, NETWORK_SECONDS = 0.0005, 0.0003


def record(points, *options):
    with tempfile.TemporaryDirectory() as folder:
        np.save(f"{folder}/cloud.npy", points)
        return Programs(folder).fit("cloud.npy", "--threads", 1, *options)["history"]


def replay(history, workers, jobs):
    lines = "".join(f"{KINDS.index(task['kind'])} {task['island']} {task['epoch']} "
                    f"{task['seconds']}\n" for task in history)
    arguments = map(str, (workers, jobs, COORDINATOR_SECONDS, NETWORK_SECONDS))
    return [float(figure) for figure in subprocess.check_output(
        [BUILD / "tests/bin/service_replay", *arguments], input=lines, text=True).split()]


def report(name, history, jobs):
    runs = [replay(history, workers, jobs) for workers in WORKERS]
    speedups = " | ".join(f"{runs[0][0] / seconds:.1f}" for seconds, _, _ in runs)
    print(f"| {name} | {jobs * len(history)} | {speedups} | {runs[-1][2]:.0%} |", flush=True)


print("### Simulated speed-up, by the number of single-threaded workers\n")
print(f"| Work | Tasks | {' | '.join(map(str, WORKERS))} | Coordinator busy at {WORKERS[-1]} |")
print("|---" + "|--:" * (len(WORKERS) + 2) + "|")
surface = record(hill(200_000))
report("One surface of 200,000 points", surface, 1)
report("The same with `--islands 64`", record(hill(200_000), "--islands", 64), 1)
BATCH = 1000 if "--full" in sys.argv else 100
report(f"{BATCH} such surfaces", surface, BATCH)
report(f"{BATCH} curves of 1,000 points", record(shuffled(ring(1000))), BATCH)
