"""Solids from scans of growing size, beside CGAL's shape detection, which is told the noise."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.meter import metered  # noqa: E402
from support.parts import NOISE, read_part, scan, write_random_part  # noqa: E402
from support.programs import BUILD  # noqa: E402
from support.splines import best  # noqa: E402

COUNTS = (150_000, 2_000_000)
PART = 2


def build_peer():
    """CGAL is under the GPL, so no target of the project's build uses it."""
    program = BUILD / "tests/bin/cgal_shapes"
    if not program.exists():
        source = Path(__file__).parent / "peers/cgal_shapes.cc"
        subprocess.run(["g++", "-O2", "-DNDEBUG", "-w", source, "-o", program, "-lgmp", "-lmpfr"],
                       check=True)
    return program


def rows(folder, count):
    truth = read_part(write_random_part(PART, folder / "truth.step"), count)
    points = scan(truth, PART)
    np.save(folder / "scan.npy", points)
    points.tofile(folder / "scan.bin")
    faces = len(np.unique(truth.faces))
    output, *cost = metered([BUILD / "bin/skerry", "fit", folder / "scan.npy", "-o", "-",
                             "-o", folder / "fit.step"])
    result = json.loads(output)
    yield ("Skerry", *cost, f"{best(result)['metrics']['faces']} of {faces}",
           len(result["outliers"]) / count, read_part(folder / "fit.step", 1).sound)
    spacing = 2 * cKDTree(truth.points).query(truth.points[:1000], 2)[0][:, 1].mean()
    output, *cost = metered([build_peer(), folder / "scan.bin", NOISE * truth.facts["diagonal"],
                             spacing])
    shapes, left_over = output.split()
    yield "CGAL", *cost, f"{shapes} of {faces}", float(left_over), False


def main():
    print("| Points | Fitter | Seconds | Peak MB | Faces | Points left over | Valid solid |\n"
          "|--:|---|--:|--:|--:|--:|---|")
    for count in COUNTS:
        with tempfile.TemporaryDirectory() as folder:
            for name, seconds, megabytes, faces, left_over, valid in rows(Path(folder), count):
                print(f"| {count:,} | {name} | {seconds:.1f} | {megabytes:.0f} | {faces} |"
                      f" {left_over:.1%} | {'yes' if valid else 'no'} |", flush=True)


if __name__ == "__main__":
    main()
