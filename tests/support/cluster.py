"""A coordinator and workers as real processes on loopback."""

import os
import socket
import subprocess

from support.programs import BUILD, PATIENCE, ROOT, environment, wait_until


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Cluster:
    def __init__(self, programs, store=None):
        self.port = free_port()
        self.address = f"127.0.0.1:{self.port}"
        self.store = store or programs.folder / f"store-{self.port}.db"
        self.server = None
        self._programs = programs

    def turn_away(self):
        """Waits for a client to dial the address, and hangs up on it."""
        with socket.create_server(("127.0.0.1", self.port)) as listener:
            listener.settimeout(PATIENCE)
            listener.accept()[0].close()

    def coordinator(self, *options, env=None, under=()):
        """Starts the coordinator, or starts it again, and waits until it listens."""
        server = self._programs.start("skerry-server", "--listen", self.address,
                                      "--store", self.store, *options, env=env, under=under)
        wait_until(lambda: server.poll() is not None or listens(self.port), "the coordinator")
        assert server.poll() is None, server.log.read_text()
        self.server = server
        return server

    def worker(self, *options, env=None):
        return self._programs.start("skerry-worker", "--server", self.address, "--threads", 1,
                                    *options, env=env)


class SecuredCluster(Cluster):
    """With TLS, and a token named after each role. A client needs the files at `ca` and `token`."""

    def __init__(self, programs):
        super().__init__(programs)
        self._secrets = programs.folder / "secrets"
        self.ca, self.token = self._secrets / "client/ca.crt", self.token_file("client")
        self.token_list = self._secrets / "server/tokens"
        subprocess.run([ROOT / "deploy/skerry-secrets", self._secrets], check=True,
                       env=environment({"PATH": f"{BUILD / 'bin'}:{os.environ['PATH']}"}))

    def token_file(self, name):
        return self._secrets / name / "token"

    def add_client(self, name):
        made = self._programs.run("token", "--role", "client", "--name", name,
                                  "--token-file", self.token_list, program="skerry-server")
        self.token_file(name).parent.mkdir()
        self.token_file(name).write_text(made.stdout)

    def flags(self, name):
        return "--tls-ca", self.ca, "--token-file", self.token_file(name)

    def coordinator(self, *options, env=None):
        own = self._secrets / "server"
        return super().coordinator("--tls-cert", own / "tls.crt", "--tls-key", own / "tls.key",
                                   "--token-file", self.token_list, *options, env=env)

    def worker(self, *options, env=None):
        return super().worker(*self.flags("worker"), *options, env=env)
