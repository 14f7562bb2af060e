"""Runs the built programs as a user would."""

import json
import os
import subprocess
import time
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SKERRY_BUILD", ROOT / "build")).resolve()
_CACHE = BUILD / "CMakeCache.txt"
SANITIZED = _CACHE.exists() and "-fsanitize=" in _CACHE.read_text()
# Seconds. It only ends a test that hangs, however slow the machine or the build.
PATIENCE = 3000 if SANITIZED else 300


def wait_until(condition, what="the condition"):
    """Returns the first true value of `condition()`."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return value


def environment(extra=None):
    """This process's environment, less the user's own Skerry settings."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("SKERRY_")}
    return kept | {k: str(v) for k, v in (extra or {}).items()}


class Programs:
    def __init__(self, folder):
        self.folder = Path(folder)
        self._processes = []

    def run(self, *arguments, status=0, program="skerry", env=None, stdin=""):
        """Runs a program to its end, and checks its exit status unless `status` is None."""
        done = subprocess.run([BUILD / "bin" / program, *map(str, arguments)], cwd=self.folder,
                              env=environment(env), input=stdin, capture_output=True, text=True,
                              errors="replace", timeout=PATIENCE)
        assert status in (None, done.returncode), f"exit {done.returncode}: {done.stderr}"
        return done

    def json(self, *arguments, **keywords):
        return json.loads(self.run(*arguments, **keywords).stdout)

    def write(self, points, name="points.csv", header=""):
        path = self.folder / name
        np.savetxt(path, points, fmt="%.17g", delimiter=",", header=header, comments="")
        return path

    def fit(self, points, *options, verb="fit", **keywords):
        """The parsed result for an array or a file."""
        source = self.write(points) if isinstance(points, np.ndarray) else points
        return self.json(verb, source, *options, "-o", "-", **keywords)

    def start(self, program, *arguments, env=None, under=()):
        """Starts a program, by name or path. What it prints goes to the file at its `log`.

        `under` is a command, such as prlimit's, that goes on to become the program.
        """
        log = self.folder / f"{Path(program).name}-{len(self._processes)}.log"
        with open(log, "wb") as sink:
            process = subprocess.Popen([*under, BUILD / "bin" / program, *map(str, arguments)],
                                       cwd=self.folder, env=environment(env),
                                       stdin=subprocess.DEVNULL, stdout=sink, stderr=sink)
        process.log = log
        self._processes.append(process)
        return process

    def close(self):
        for process in self._processes:
            process.kill()
            process.wait()
