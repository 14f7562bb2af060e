"""Runs commands as a user would type them."""

import os
import subprocess

from support.programs import BUILD, PATIENCE, ROOT, environment


def run_script(folder, script, env=None):
    """Runs Bash with the programs on its PATH, until a command fails. Ends its background jobs."""
    path = f"{BUILD / 'bin'}:{ROOT / 'deploy'}:{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-euxc", "trap 'jobs -p | xargs -r kill; wait' EXIT\n" + script], cwd=folder,
        env=environment({"PATH": path} | (env or {})), stdin=subprocess.DEVNULL,
        capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stderr
    return done.stdout


def save_ply(path, points):
    header = f"ply\nformat binary_little_endian 1.0\nelement vertex {len(points)}\n"
    header += "".join(f"property double {axis}\n" for axis in "xyz") + "end_header\n"
    path.write_bytes(header.encode() + points.astype("<f8").tobytes())
