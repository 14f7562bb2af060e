"""How often `--arcs` gives back a random outline's lines, arcs and radii, and in what time."""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.outlines import mismatch, random_outline, scan  # noqa: E402
from support.programs import Programs  # noqa: E402

FIRST_SEED = 1000  # Beyond those of the tests.


def recovered(skerry: Programs, seed: int, sigma: float, shuffle: bool) -> bool:
    rng = np.random.default_rng(seed)
    outline = random_outline(rng)
    path = skerry.write(scan(outline, sigma, shuffle, rng))
    result = skerry.fit(path, "--arcs", "--effort", "quick", "--threads", 1)
    curve = result["front"][result["recommended"]]["curves"][0]
    return not mismatch(outline, curve["segments"], sigma)


def main() -> None:
    count = 200 if "--full" in sys.argv else 30
    print("| Noise | Rows | As drawn | CPU seconds each |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        skerry = Programs(folder)
        for sigma, shuffle in (0, False), (0, True), (0.02, False), (0.02, True), (0.1, True):
            start = os.times().children_user
            right = sum(recovered(skerry, FIRST_SEED + k, sigma, shuffle) for k in range(count))
            print(f"| {sigma:g} | {'shuffled' if shuffle else 'in order'} | {right} of {count} | "
                  f"{(os.times().children_user - start) / count:.2f} |", flush=True)


if __name__ == "__main__":
    main()
