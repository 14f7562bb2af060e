"""Scans of random machined parts: how many come back valid, and with the drawing's faces."""

import json
import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.parts import face_score, read_part, scan, write_random_part  # noqa: E402
from support.programs import Programs  # noqa: E402

FIRST_SEED = 1001  # The method was tuned on seeds below 100.
POINTS = 150_000


def judge(seed):
    """Whether the solid is valid and can be drilled, its F-score, its volume's error, and whether
    the user was warned."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        truth = read_part(write_random_part(seed, folder / "truth.step"), POINTS)
        np.save(folder / "scan.npy", scan(truth, seed))
        done = Programs(folder).run("fit", "scan.npy", "--threads", 1, "-o", "-", "-o", "fit.step",
                                    status=None)
        row = False, False, 0.0, np.inf, True
        if done.returncode == 0:
            fitted = read_part(folder / "fit.step", 2 * POINTS)
            row = (fitted.sound, fitted.facts["drills"], face_score(truth, fitted),
                   abs(fitted.facts["volume"] / truth.facts["volume"] - 1),
                   bool(json.loads(done.stdout)["notices"]))
    print(seed, *row, file=sys.stderr, flush=True)
    return row


def main():
    count = 200 if "--full" in sys.argv else 20
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        rows = list(pool.map(judge, range(FIRST_SEED, FIRST_SEED + count)))
    valid, drills, scores, volumes, warned = map(np.array, zip(*rows))
    print("| Parts | Valid solids | Can be drilled | Mean face F-score | Warned |"
          " Volume off by 0.3% with no warning |\n|--:|--:|--:|--:|--:|--:|")
    print(f"| {count} | {valid.sum()} | {drills.sum()} | {scores.mean():.3f} | {warned.sum()} |"
          f" {np.sum((volumes > 0.003) & ~warned)} |")


if __name__ == "__main__":
    main()
