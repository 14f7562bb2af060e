"""What may stand between a coordinator and those who call it."""

import socket
import threading
import time
from contextlib import suppress

from support.cluster import free_port, listens
from support.programs import ROOT, wait_until


class Nginx:
    """A real nginx with the configuration of deploy/nginx, as one process."""

    def __init__(self, programs, upstreams, idle_seconds=60, largest_body=0):
        port = free_port()
        self.address = f"127.0.0.1:{port}"
        site = (ROOT / "deploy/nginx/skerry.conf").read_text()
        for old, new in {"server 127.0.0.1:7611;": " ".join(f"server {u};" for u in upstreams),
                         "127.0.0.1:7610": self.address, "60s": f"{idle_seconds}s",
                         "body_size 0": f"body_size {largest_body}"}.items():
            assert old in site
            site = site.replace(old, new)
        folder = programs.folder / f"nginx-{port}"
        folder.mkdir()
        paths = "".join(f"{kind}_temp_path {folder}/{kind};"
                        for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
        (folder / "nginx.conf").write_text(
            f"daemon off; master_process off; pid {folder}/pid; error_log stderr; events {{}}\n"
            f"http {{ access_log off; {paths}\n{site} }}")
        self.process = programs.start("/usr/sbin/nginx", "-c", folder / "nginx.conf",
                                      "-e", "stderr")
        wait_until(lambda: self.process.poll() is not None or listens(port), "nginx")
        assert self.process.poll() is None, self.process.log.read_text()


class SlowLink:
    """Passes TCP on at so many bytes a second each way, and counts what callers send."""

    def __init__(self, port, rate):
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self._listener.getsockname()[1]}"
        self.sent = 0
        self._rate = rate
        threading.Thread(target=self._accept, args=[port], daemon=True).start()

    def close(self):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self, port):
        with suppress(OSError):
            while True:
                near = self._listener.accept()[0]
                far = socket.create_connection(("127.0.0.1", port))
                for ends in (near, far, 1), (far, near, 0):
                    threading.Thread(target=self._pump, args=ends, daemon=True).start()

    def _pump(self, source, sink, counted):
        with suppress(OSError):
            while data := source.recv(8192):
                self.sent += counted * len(data)
                sink.sendall(data)
                time.sleep(len(data) / self._rate)
            sink.shutdown(socket.SHUT_WR)
