"""A throwaway PostgreSQL server."""

import subprocess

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

    @staticmethod
    def _control(*arguments):
        return subprocess.run([ROOT / "tests/server/support/postgres", *arguments], check=True,
                              stdout=subprocess.PIPE, text=True).stdout.strip()
