"""Times `skerry inspect` on ten million points in each of the common formats."""

import json
import os
import resource
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

BUILD = Path(os.environ.get("SKERRY_BUILD", Path(__file__).resolve().parents[2] / "build"))
BLOCK, REPEATS = 100_000, 100
COUNT = BLOCK * REPEATS


def files():
    """Each file's name, description, header, and the block of rows that it repeats."""
    points = np.random.default_rng(1).uniform(-500, 500, (BLOCK, 3))
    ply = (f"ply\nformat %s 1.0\nelement vertex {COUNT}\nproperty float x\nproperty float y\n"
           "property float z\nend_header\n")
    npy = f"{{'descr': '<f8', 'fortran_order': False, 'shape': ({COUNT}, 3), }}".ljust(117) + "\n"

    def text(row):
        return (row * BLOCK % tuple(points.flat)).encode()

    yield "a.ply", "PLY, binary", ply % "binary_little_endian", points.astype("<f4").tobytes()
    yield "a.npy", "NPY", "\x93NUMPY\1\0\x76\0" + npy, points.tobytes()
    yield "a.csv", "CSV", "x,y,z\n", text("%.6f,%.6f,%.6f\n")
    yield "a.csv", "CSV, decimal commas", "", text("%.6f;%.6f;%.6f\r\n").replace(b".", b",")
    yield "a.csv", "CSV, quoted", "", text('"%.6f","%.6f","%.6f"\n')
    yield "a.xyz", "XYZ with colours", "", text("%.6f %.6f %.6f 117 73 49\n")
    yield "a.ply", "PLY, ASCII", ply % "ascii", text("%.6f %.6f %.6f\n")


def cpu_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main():
    print("| Ten million points from | MB | Seconds | CPU seconds |\n|---|--:|--:|--:|")
    for name, description, header, block in files():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, name)
            with open(path, "wb") as file:
                file.writelines([header.encode("latin-1")] + [block] * REPEATS)
            start, cpu_start = time.perf_counter(), cpu_seconds()
            answer = subprocess.check_output([BUILD / "bin/skerry", "inspect", path, "--json"])
            seconds, cpu = time.perf_counter() - start, cpu_seconds() - cpu_start
            assert json.loads(answer)["points"] == COUNT
            megabytes = path.stat().st_size / 1e6
            print(f"| {description} | {megabytes:.0f} | {seconds:.2f} | {cpu:.2f} |")


if __name__ == "__main__":
    main()
