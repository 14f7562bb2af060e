"""A throwaway PostgreSQL server."""

import os
import signal
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path

from support.programs import ROOT


class Postgres:
    def __init__(self):
        self._folder = self._control("create")
        self.uri = f"postgresql://skerry@/postgres?host={self._folder}"

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._control("remove", self._folder)

    def crash(self):
        self._control("crash", self._folder)

    def start(self):
        self._control("start", self._folder)

    @contextmanager
    def frozen(self, postmaster=True):
        """Stops the backends, and the process that would start new ones, as a hung disk would."""
        leader = int(Path(self._folder, "data/postmaster.pid").read_text().split()[0])
        os.kill(leader, signal.SIGSTOP)
        children = Path(f"/proc/{leader}/task/{leader}/children").read_text().split()
        try:
            for child in children:
                os.kill(int(child), signal.SIGSTOP)
            if not postmaster:
                os.kill(leader, signal.SIGCONT)
            yield
        finally:
            for process in *children, leader:
                with suppress(ProcessLookupError):
                    os.kill(int(process), signal.SIGCONT)

    @staticmethod
    def _control(*arguments):
        return subprocess.run([ROOT / "tests/server/support/postgres", *arguments], check=True,
                              stdout=subprocess.PIPE, text=True).stdout.strip()
