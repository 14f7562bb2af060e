"""One job that is long enough to hurt in mid-search, and ways to watch it."""

import http.client
import json
import signal
import time
from contextlib import closing

from support.clouds import ring, shuffled
from support.programs import PATIENCE, SANITIZED, wait_until
from wire import Api, jobs

POINTS = shuffled(ring(1500))
# A sanitizer makes even the shorter search last many times as long.
OPTIONS = ("--effort", "normal" if SANITIZED else "thorough", "--seed", 7)
SERVING, NOT_SERVING = 1, 2
NO_EXPIRY = ("--lease-seconds", 3600)


def events(process, name=None):
    """The structured log of a coordinator or a worker so far."""
    lines = process.log.read_text().split("\n")[:-1]
    entries = [json.loads(line) for line in lines if line.startswith("{")]
    return [entry for entry in entries if name in (None, entry["event"])]


def scrape(port):
    with closing(http.client.HTTPConnection("127.0.0.1", port)) as connection:
        connection.request("GET", "/metrics")
        lines = connection.getresponse().read().decode().splitlines()
    return {name: float(value) for name, value in (
        line.rsplit(" ", 1) for line in lines if not line.startswith("#"))}


class Fit:
    """A `skerry fit` of the scenario that is waiting for its job."""

    def __init__(self, skerry, cluster, *options):
        self.api = Api(cluster.address)
        self._output = skerry.folder / "remote.json"
        self.client = skerry.start("skerry", "fit", skerry.write(POINTS), *OPTIONS, *options,
                                   "--server", cluster.address, "-o", self._output)
        wait_until(lambda: "No worker" in self.client.log.read_text(), "the client's notice")
        self.id = self.api.jobs.ListJobs(jobs.ListJobsRequest()).jobs[0].id

    def freeze_in_mid_search(self, worker):
        """Lets the only worker run in short bursts, and leaves it stopped with an epoch in hand."""
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            worker.send_signal(signal.SIGSTOP)
            progress = self.api.get(self.id).progress
            assert progress.phase <= jobs.Job.EVOLVING, "the search ended too soon"
            if progress.phase == jobs.Job.EVOLVING and progress.done and progress.running_tasks:
                return
            worker.send_signal(signal.SIGCONT)
            time.sleep(0.002)
        raise AssertionError("the job never got going")

    def result(self):
        assert self.client.wait(PATIENCE) == 0, self.client.log.read_text()
        return json.loads(self._output.read_text())
