from __future__ import annotations

import io
import os
from typing import Any, Literal

import numpy as np

from ._client import Client
from ._clouds import Cloud, as_array, as_path
from ._errors import InputError, OpenShellError
from ._options import Options, to_flags
from ._program import run_program
from ._result import Result, fresh_result
from ._schema import parse_json

_SECURITY = ("tls_ca", "tls_cert", "tls_key", "token_file", "insecure")


def fit(points: Cloud, *, tolerance: float | None = None, server: str | None = None,
        **options: Any) -> Result:
    """Fits curves, surfaces or a solid to an array with a row for each point, or to a file.

    The keywords are those of Options and of Client. Without `server` or SKERRY_SERVER, the
    installed `skerry` program does the work. Raises ToleranceError if no member meets `tolerance`,
    and OpenShellError if shape="solid" gives a shell.
    """
    result = _run("fit", points, server, options | {"tolerance": tolerance})
    if options.get("shape") == "solid" and result.best.solid and not result.best.solid.closed:
        raise OpenShellError(" ".join(result.notices) or "The result is an open shell.", result)
    return result


def fair(points: Cloud, *, tolerance: float | None = None, server: str | None = None,
         **options: Any) -> Result:
    """Smooths an ordered sequence. Each member's `points` has as many rows, in the same order.

    The arguments are those of `fit`. `tolerance` bounds how far any point moves.
    """
    return _run("fair", points, server, options | {"tolerance": tolerance})


def _run(verb: Literal["fit", "fair"], points: Cloud, server: str | None,
         options: dict[str, Any]) -> Result:
    security = {name: options.pop(name) for name in _SECURITY if name in options}
    if not (server or os.environ.get("SKERRY_SERVER")):
        if any(security.values()):
            raise InputError(f"{' and '.join(security)} can only be used with server=.")
        return _run_locally(verb, points, Options(**options))
    with Client(server, **security) as client:
        job = client.submit(points, verb=verb, **options)
        try:
            return job.result()
        except KeyboardInterrupt:
            job.cancel()
            raise


def _run_locally(verb: str, points: Cloud, options: Options) -> Result:
    path, content = as_path(points), io.BytesIO()
    if path is None:
        np.save(content, as_array(points, options))
    printed = run_program([verb, path or "-", *to_flags(options), "-o", "-"], content.getvalue())
    return fresh_result(parse_json("Result", printed))
