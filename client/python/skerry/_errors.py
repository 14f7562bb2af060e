from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._result import Result


class Error(Exception):
    """The base of Skerry's exceptions. The message names the cause."""


class InputError(Error, ValueError):
    """The points, an option or a job's id is wrong."""


class UnavailableError(Error):
    """The coordinator cannot be reached, or the `skerry` program is not installed."""


class AccessError(Error):
    """The coordinator refused the token, or its quota is used up."""


class JobError(Error):
    """The job failed or was cancelled."""


class _ErrorWithResult(Error):
    def __init__(self, message: str, result: Result) -> None:
        super().__init__(message, result)  # Both, so that it can be pickled.
        self.result = result

    def __str__(self) -> str:
        return str(self.args[0])


class ToleranceError(_ErrorWithResult):
    """No member meets the tolerance. `result` recommends the closest."""


class OpenShellError(_ErrorWithResult):
    """A solid was asked for, but the faces do not close. `result` holds the shell."""
