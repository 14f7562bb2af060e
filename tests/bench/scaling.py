"""Replays recorded task times through the real scheduler, for 1 to 1,000 simulated workers."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.clouds import hill, ring, shuffled  # noqa: E402
from support.plots import plot  # noqa: E402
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


def cases():
    """Each kind of work's name, one job's recorded tasks, and the number of such jobs."""
    batch = 1000 if "--full" in sys.argv else 100
    surface = record(hill(200_000))
    yield "One surface of 200,000 points", surface, 1
    yield "The same with `--islands 64`", record(hill(200_000), "--islands", 64), 1
    yield f"{batch} such surfaces", surface, batch
    yield f"{batch} curves of 1,000 points", record(shuffled(ring(1000))), batch


def main():
    print("### Simulated speed-up, by the number of single-threaded workers\n")
    print(f"| Work | Tasks | {' | '.join(map(str, WORKERS))} | Coordinator busy at {WORKERS[-1]} |")
    print("|---" + "|--:" * (len(WORKERS) + 2) + "|")
    with plot("scaling") as (panel,):
        for name, history, jobs in cases():
            runs = [replay(history, workers, jobs) for workers in WORKERS]
            speedups = [runs[0][0] / seconds for seconds, _, _ in runs]
            cells = " | ".join(f"{speedup:.1f}" for speedup in speedups)
            print(f"| {name} | {jobs * len(history)} | {cells} | {runs[-1][2]:.0%} |", flush=True)
            panel.loglog(WORKERS, speedups, "o-", label=name.replace("`", ""))
        panel.set(xlabel="Workers", ylabel="Simulated speed-up")
        panel.legend(fontsize=8)


if __name__ == "__main__":
    main()
