"""Runs the installed `skerry` program."""

from __future__ import annotations

import os
import shutil
import subprocess

from ._errors import InputError, JobError, UnavailableError

_ERROR = "skerry: error: "
_OPEN_SHELL = b"the result is an open shell.\n"
_WRONG_INPUT, _TOLERANCE_MISSED = 2, 3


def find_program() -> str | None:
    return shutil.which(os.environ.get("SKERRY_PROGRAM") or "skerry")


def run_program(arguments: list[str], stdin: bytes = b"") -> bytes:
    """Returns its standard output. It talks to a coordinator only if the arguments name one."""
    program = find_program()
    if program is None:
        raise UnavailableError("The `skerry` program was not found. Install it, name it in "
                               "SKERRY_PROGRAM, or pass server=.")
    environment = {name: value for name, value in os.environ.items()
                   if name not in ("SKERRY_SERVER", "SKERRY_INSECURE")}
    done = subprocess.run([program, *arguments], input=stdin, env=environment, capture_output=True)
    if done.returncode in (0, _TOLERANCE_MISSED) or done.stderr.endswith(_OPEN_SHELL):
        return done.stdout
    lines = done.stderr.decode(errors="replace").splitlines()
    causes = [line.removeprefix(_ERROR) for line in lines if line.startswith(_ERROR)]
    message = " ".join(causes or [*lines, f"`skerry` ended with status {done.returncode}."])
    raise InputError(message) if done.returncode == _WRONG_INPUT else JobError(message)
