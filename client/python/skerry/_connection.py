"""Calls to a coordinator's JobService, repeated while it is away."""

from __future__ import annotations

import ipaddress
import os
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import grpc

from ._errors import AccessError, Error, InputError, JobError, UnavailableError
from ._schema import message_class

FileName: TypeAlias = "str | os.PathLike[str] | None"
_T = TypeVar("_T")

_BRIEF_PATIENCE = 4  # Seconds, for a coordinator that has never answered.
_LONG_PATIENCE = 600
_CALL_DEADLINE = 60
_RETRY_PAUSE = 0.1
_YES = ("1", "t", "y", "true", "yes", "on", "enable")
_TRANSIENT = ("UNAVAILABLE", "DEADLINE_EXCEEDED", "CANCELLED")
_ERRORS: dict[str, type[Error]] = {
    "INVALID_ARGUMENT": InputError, "NOT_FOUND": InputError, "UNAUTHENTICATED": AccessError,
    "PERMISSION_DENIED": AccessError, "RESOURCE_EXHAUSTED": AccessError}
_CHANNEL_OPTIONS = [
    ("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1),
    ("grpc.initial_reconnect_backoff_ms", 100), ("grpc.max_reconnect_backoff_ms", 1000),
    ("grpc.keepalive_time_ms", 10_000), ("grpc.http2.max_pings_without_data", 0)]
# A ping waits behind the data that is under way, so transfers have a connection that waits longer.
_TRANSFER_OPTIONS = [*_CHANNEL_OPTIONS, ("grpc.keepalive_timeout_ms", 180_000)]
# What gRPC says, as INTERNAL or UNKNOWN, when a proxy has lost its coordinator.
_BROKEN_STREAM = ("RST_STREAM", "Stream removed", "header with status: 5")
_UNKNOWN_CALL = ("The server does not know this call. Check that server names the coordinator's "
                 "--listen port, and that the coordinator is not older than this package.")


def _is_loopback(server: str) -> bool:
    host, _, port = server.rpartition(":")
    if not host or not port.isdigit():
        raise InputError(f"server must be HOST:PORT, not {server!r}.")
    try:
        return host == "localhost" or ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return False


def _read(name: str, path: str) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{name}: {error}") from None


class Connection:
    def __init__(self, server: str, files: dict[str, FileName], insecure: bool) -> None:
        """`files` has tls_ca, tls_cert, tls_key and token_file. None means SKERRY_<NAME>."""
        self.server = server
        self._insecure = insecure or os.environ.get("SKERRY_INSECURE", "").lower() in _YES
        named = {name: path or os.environ.get(f"SKERRY_{name.upper()}")
                 for name, path in files.items()}
        self._paths = {name: os.fspath(path) for name, path in named.items() if path}
        content = {name: _read(name, path) for name, path in self._paths.items()}
        token = content.pop("token_file", None)
        if token is not None and (len(token.split()) != 1 or not token.isascii()):
            raise InputError("token_file must hold just the line from `skerry-server token`.")
        if ("tls_cert" in content) != ("tls_key" in content):
            raise InputError("tls_cert and tls_key go together. Give both or neither.")
        self._metadata = [("authorization", "Bearer " + token.decode().strip())] if token else []
        self._answered = False
        if (_is_loopback(server) or self._insecure) and not content:
            dial = partial(grpc.insecure_channel, f"dns:///{server}")
        else:
            credentials = grpc.ssl_channel_credentials(
                content.get("tls_ca"), content.get("tls_key"), content.get("tls_cert"))
            dial = partial(grpc.secure_channel, f"dns:///{server}", credentials)
        self._channel, self._transfers = dial(_CHANNEL_OPTIONS), dial(_TRANSFER_OPTIONS)

    def close(self) -> None:
        self._channel.close()
        self._transfers.close()

    def flags(self) -> list[str]:
        """What makes the `skerry` program connect in the same way."""
        return [f"--server={self.server}", *["--insecure"] * self._insecure,
                *(f"--{name.replace('_', '-')}={path}" for name, path in self._paths.items())]

    def call(self, method: str, request: Any, reply: str) -> Any:
        rpc = self._rpc(self._channel.unary_unary, method, reply)
        return self.repeat(partial(rpc, request, metadata=self._metadata, timeout=_CALL_DEADLINE))

    def upload(self, method: str, requests: Callable[[], Iterator[Any]], reply: str) -> Any:
        rpc = self._rpc(self._transfers.stream_unary, method, reply)

        def attempt() -> Any:
            return rpc(requests(), metadata=self._metadata)

        return self.repeat(attempt, self._transfers)

    def download(self, method: str, request: Any) -> bytes:
        rpc = self._rpc(self._transfers.unary_stream, method, "Chunk")

        def attempt() -> bytes:
            return b"".join(chunk.data for chunk in rpc(request, metadata=self._metadata))

        return self.repeat(attempt, self._transfers)

    def stream(self, method: str, request: Any, reply: str) -> Any:
        """One attempt: an iterator of replies that can be cancelled."""
        rpc = self._rpc(self._channel.unary_stream, method, reply)
        return rpc(request, metadata=self._metadata)

    def repeat(self, attempt: Callable[[], _T], channel: Any = None) -> _T:
        give_up = None
        while True:
            try:
                answer = attempt()
            except grpc.RpcError as error:
                code, details = error.code().name, error.details() or ""
            else:
                self._answered = True
                return answer
            broken = code in ("INTERNAL", "UNKNOWN") and any(
                sign in details for sign in _BROKEN_STREAM)
            if code not in _TRANSIENT and not broken:
                raise _ERRORS.get(code, JobError)(
                    details or (_UNKNOWN_CALL if code == "UNIMPLEMENTED" else code))
            patience = _LONG_PATIENCE if self._answered else _BRIEF_PATIENCE
            give_up = give_up or time.monotonic() + patience
            if time.monotonic() > give_up:
                raise UnavailableError(f"The coordinator at {self.server} is unavailable "
                                       f"({details}). Check server, and tls_ca if it uses TLS.")
            self._pause(channel or self._channel)

    @staticmethod
    def _pause(channel: Any) -> None:
        """gRPC gets on with connecting only while a call waits for it, or else every 5 seconds."""
        end = time.monotonic() + _RETRY_PAUSE
        probe = channel.unary_unary("/grpc.health.v1.Health/Check")
        with suppress(grpc.RpcError):
            probe(b"", timeout=_RETRY_PAUSE, wait_for_ready=True)
        time.sleep(max(end - time.monotonic(), 0))

    @staticmethod
    def _rpc(kind: Callable[..., Any], method: str, reply: str) -> Any:
        return kind(f"/skerry.v1.JobService/{method}",
                    request_serializer=lambda request: request.SerializeToString(),
                    response_deserializer=message_class(reply).FromString)
