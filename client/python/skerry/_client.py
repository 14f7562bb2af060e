from __future__ import annotations

import os
import secrets
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from ._clouds import Cloud, as_array, as_path, read_plain_file
from ._connection import Connection, FileName
from ._errors import InputError, JobError
from ._options import Options, to_flags, to_settings
from ._program import find_program, run_program
from ._result import Result, fresh_result
from ._schema import message_class
from ._splines import Array

_CHUNK_DOUBLES = 1 << 17
_STATES = ("queued", "running", "succeeded", "failed", "cancelled")


@dataclass(frozen=True)
class Status:
    """A job as the coordinator saw it at one moment."""

    id: str
    name: str
    state: str  # queued, running, succeeded, failed or cancelled.
    phase: str  # While running: planning, evolving, merging, finishing or selecting.
    done: int  # Tasks of this phase.
    total: int
    waiting_reason: str  # Why no worker can take the job, if so.
    error: str  # Why it failed.
    invalid_input: bool  # The points or the options made it fail.
    batch: str = ""
    priority: int = 0
    owner: str = ""
    tolerance_missed: bool = False  # It succeeded, but no member meets the tolerance.

    @property
    def ended(self) -> bool:
        return self.state not in ("queued", "running")


def _status(job: Any) -> Status:
    names, progress = message_class("Job"), job.progress
    state = names.State.Name(job.state).lower()
    phase = names.Phase.Name(progress.phase).lower() if state == "running" else ""
    return Status(job.id, job.name, state, phase, progress.done, progress.total,
                  job.waiting_reason, job.error, job.invalid_input, job.batch, job.priority,
                  job.owner, job.tolerance_missed)


class Job:
    """A job on a coordinator, from Client.submit or Client.job. It outlives this object."""

    def __init__(self, connection: Connection, job_id: str) -> None:
        self.id = job_id
        self._connection = connection
        self._request = message_class("JobRequest")(job_id=job_id)

    def status(self) -> Status:
        return self._call("GetJob")

    def watch(self) -> Iterator[Status]:
        """Yields the status now and after each change, until the job has ended."""
        updates: Any = None

        def advance() -> Status:
            nonlocal updates
            while True:  # A stream that fails or closes is replaced by a new one.
                stream = updates or self._connection.stream("WatchJob", self._request, "Job")
                updates = None
                if (job := next(stream, None)) is not None:
                    updates = stream
                    return _status(job)

        try:
            last = None  # The coordinator repeats an unchanged job, for the sake of proxies.
            while not (status := self._connection.repeat(advance)).ended:
                if status != last:
                    yield (last := status)
            yield status
        finally:
            if updates is not None:
                updates.cancel()

    def result(self) -> Result:
        """Waits for the job to end. Warns if it has no worker."""
        told = ""
        for status in self.watch():
            if status.waiting_reason not in ("", told):
                warnings.warn(told := status.waiting_reason, stacklevel=2)
        if status.state != "succeeded":
            cause = status.error or f"Job {self.id} was cancelled."
            raise InputError(cause) if status.invalid_input else JobError(cause)
        content = self._connection.download("FetchResult", self._request)
        message = message_class("Result").FromString(content)
        message.source.name = status.name
        return fresh_result(message)

    def stop(self) -> Status:
        """Ends the search early. The job goes on to succeed with the best front so far."""
        return self._call("StopJob")

    def cancel(self) -> Status:
        """Ends the job with no result."""
        return self._call("CancelJob")

    def retry(self) -> Job:
        """Replaces a job that failed or was cancelled with a new one, and returns that."""
        return Job(self._connection, self._call("RetryJob").id)

    def delete(self) -> None:
        """Removes the job and its result for good."""
        self._connection.call("DeleteJob", self._request, "DeleteJobResponse")

    def _call(self, method: str) -> Status:
        return _status(self._connection.call(method, self._request, "Job"))


class Client:
    """Talks to the coordinator at HOST:PORT.

    An argument that is left out comes from SKERRY_SERVER, SKERRY_TLS_CA and so on. It uses TLS if a
    TLS file is given, or if the host is not loopback and `insecure` is off.
    """

    def __init__(self, server: str | None = None, *, tls_ca: FileName = None,
                 tls_cert: FileName = None, tls_key: FileName = None, token_file: FileName = None,
                 insecure: bool = False) -> None:
        files = {"tls_ca": tls_ca, "tls_cert": tls_cert, "tls_key": tls_key,
                 "token_file": token_file}
        self._connection = Connection(
            server or os.environ.get("SKERRY_SERVER") or "127.0.0.1:7611", files, insecure)

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()

    def submit(self, points: Cloud, *, verb: Literal["fit", "fair"] = "fit", batch: str = "",
               priority: int = 0, **options: Any) -> Job:
        """Queues a job for an array or a file, and returns at once. See Options.

        `batch` and `priority` are the program's --name and --priority.
        """
        if not isinstance(priority, int) or abs(priority) > 100:
            raise InputError(f"priority must be a whole number from -100 to 100, not {priority!r}.")
        if verb not in ("fit", "fair"):
            raise InputError(f"verb must be 'fit' or 'fair', not {verb!r}.")
        chosen, path = Options(**options), as_path(points)
        if path and find_program():
            next(self.jobs(), None)  # A wrong address or token raises its own exception here.
            labels = [f"--name={batch}"] * bool(batch) + [f"--priority={priority}"] * bool(priority)
            printed = run_program([verb, path, "--detach", *labels, *to_flags(chosen),
                                   *self._connection.flags()])
            return self.job(printed.decode().strip())
        request = message_class("SubmitJobRequest")(
            settings=to_settings(verb, chosen), idempotency_key=secrets.token_hex(16),
            name=os.path.basename(path or "array").encode(errors="replace").decode(),
            time_limit_seconds=chosen.time_limit or 0, batch=batch, priority=priority)
        request.cloud_id = self._upload(read_plain_file(path, chosen) if path
                                        else as_array(points, chosen))
        return self.job(self._connection.call("SubmitJob", request, "Job").id)

    def job(self, job_id: str) -> Job:
        """A job that was submitted earlier."""
        return Job(self._connection, job_id)

    def jobs(self, *, batch: str = "", state: str = "", owner: str = "",
             name: str = "") -> Iterator[Status]:
        """The caller's jobs, newest first. `name` is any part of a job's or its batch's name."""
        if state not in ("", *_STATES):
            raise InputError(f"state must be one of {_STATES}, not {state!r}.")
        request = message_class("ListJobsRequest")(
            batch=batch, states=[state.upper()] * bool(state), owner=owner, name_part=name)
        while True:
            page = self._connection.call("ListJobs", request, "ListJobsResponse")
            # A coordinator from before the filters ignores them.
            yield from (job for job in map(_status, page.jobs)
                        if batch in ("", job.batch) and state in ("", job.state)
                        and owner in ("", job.owner) and (name in job.name or name in job.batch))
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def _upload(self, points: Array) -> str:
        def requests() -> Iterator[Any]:
            request, flat = message_class("UploadCloudRequest"), points.ravel()
            yield request(cloud={"dimension": points.shape[1], "point_count": len(points)})
            for start in range(0, len(flat), _CHUNK_DOUBLES):
                yield request(coordinates=flat[start:start + _CHUNK_DOUBLES].tobytes())

        return str(self._connection.upload("UploadCloud", requests, "Cloud").id)
