"""TLS, tokens and roles, tried on every call of the API."""

import subprocess

import grpc
import pytest
from scenario import events
from support.clouds import wave
from support.cluster import Cluster
from support.programs import PATIENCE, wait_until
from wire import Api, jobs, status_of, tasks, upload_messages

Code = grpc.StatusCode
ROLES = {"ada": "client", "bob": "client", "root": "admin", "pool": "worker"}


def make_certificate(folder, name):
    """A self-signed certificate for loopback, which is its own CA, and its key."""
    paths = folder / f"{name}.pem", folder / f"{name}.key"
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                    "ec_paramgen_curve:P-256", "-nodes", "-subj", f"/CN={name}", "-addext",
                    "subjectAltName=IP:127.0.0.1", "-out", paths[0], "-keyout", paths[1]],
                   check=True, capture_output=True)
    return paths


class Secured(Cluster):
    """A coordinator with TLS, and a token for each of ROLES in the file of that name."""

    def __init__(self, skerry, *options):
        super().__init__(skerry)
        self._skerry = skerry
        self.ca, key = make_certificate(skerry.folder, "server")
        self.tokens = {name: self.issue(role, name) for name, role in ROLES.items()}
        self.coordinator("--tls-cert", self.ca, "--log-level", "debug", *options,
                         env={"SKERRY_TLS_KEY": key, "SKERRY_TOKEN_FILE": "tokens"})

    def issue(self, role, name):
        token = self._skerry.run("token", "--role", role, "--name", name, "--token-file", "tokens",
                                 program="skerry-server").stdout
        (self._skerry.folder / name).write_text(token)
        return token.strip()

    def api(self, name):
        return Api(self.address, self.tokens.get(name, name), self.ca)

    def flags(self, name):
        return "--tls-ca", self.ca, "--token-file", name


@pytest.fixture
def secured(skerry):
    """Unlike the common fixture of this name, it has two clients."""
    return Secured(skerry)


def request_for(method, job):
    worker = jobs.Worker(id="1", name="w", fingerprint="f", threads=1)
    special = {
        "UploadCloud": upload_messages(wave()),
        "SubmitJob": jobs.SubmitJobRequest(cloud_id=job.cloud.id),
        "ListJobs": jobs.ListJobsRequest(),
        "ListWorkers": jobs.ListWorkersRequest(),
        "LeaseTask": tasks.LeaseTaskRequest(worker=worker),
        "Heartbeat": tasks.HeartbeatRequest(worker=worker),
        "FetchCloud": tasks.Lease(job_id=job.id),
        "FetchInput": tasks.FetchInputRequest(lease={"job_id": job.id}, name="settings"),
        "CompleteTask": iter([tasks.CompleteTaskRequest(outcome={"lease": {"job_id": job.id}})]),
    }
    return special.get(method, jobs.JobRequest(job_id=job.id))


OK, DENIED, HIDDEN, NO_LEASE = Code.OK, Code.PERMISSION_DENIED, Code.NOT_FOUND, Code.ABORTED
NO_RESULT = Code.FAILED_PRECONDITION
# What each call on a cancelled job of ada's gives: ada, bob, the admin and a worker.
VERDICTS = {
    "SubmitJob": (OK, HIDDEN, HIDDEN, DENIED),
    "GetJob": (OK, HIDDEN, OK, DENIED),
    "WatchJob": (OK, HIDDEN, OK, DENIED),
    "StopJob": (OK, HIDDEN, OK, DENIED),
    "CancelJob": (OK, HIDDEN, OK, DENIED),
    "DeleteJob": (OK, HIDDEN, OK, DENIED),
    "FetchResult": (NO_RESULT, HIDDEN, NO_RESULT, DENIED),
    "ListJobs": (OK, OK, OK, DENIED),
    "ListWorkers": (OK, OK, OK, DENIED),
    "UploadCloud": (OK, OK, OK, DENIED),
    "LeaseTask": (DENIED, DENIED, DENIED, OK),
    "Heartbeat": (DENIED, DENIED, DENIED, OK),
    "FetchCloud": (DENIED, DENIED, DENIED, NO_LEASE),
    "FetchInput": (DENIED, DENIED, DENIED, NO_LEASE),
    "CompleteTask": (DENIED, DENIED, DENIED, NO_LEASE),
}


def test_every_call_with_every_kind_of_token(secured):
    stub_of = {method.name: stub for module, stub in ((jobs, "jobs"), (tasks, "tasks"))
               for service in module.DESCRIPTOR.services_by_name.values()
               for method in service.methods}
    assert stub_of.keys() == VERDICTS.keys()
    listed_hash = (secured.ca.parent / "tokens").read_text().split()[2]
    apis = {name: secured.api(name) for name in (*ROLES, None, "wrong", listed_hash)}
    ada = apis["ada"]
    for method, verdicts in VERDICTS.items():
        for (name, api), verdict in zip(apis.items(), (*verdicts, *[Code.UNAUTHENTICATED] * 3)):
            job = ada.jobs.CancelJob(jobs.JobRequest(job_id=ada.submit(wave())))
            call = getattr(getattr(api, stub_of[method]), method)
            assert status_of(lambda: call(request_for(method, job))) == verdict, (method, name)
    assert not apis["bob"].jobs.ListJobs(jobs.ListJobsRequest()).jobs
    assert apis["root"].jobs.ListJobs(jobs.ListJobsRequest()).jobs[0].owner == "ada"


def test_a_fit_over_tls_is_private_and_logs_no_secret(skerry, secured):
    worker = secured.worker(*secured.flags("pool"), "--log-level", "debug")
    server = "--server", secured.address
    assert skerry.fit(wave(), "--effort", "quick", *server, *secured.flags("ada"))["front"]
    job = events(secured.server, "job_submitted")[0]
    assert job["owner"] == "ada"
    refused = skerry.run("result", job["job"], *server, *secured.flags("bob"), status=None)
    assert refused.returncode and "no job" in refused.stderr
    assert "--token-file" in skerry.run("jobs", *server, "--tls-ca", secured.ca, status=None).stderr
    written = "".join(path.read_text() for path in (
        secured.server.log, worker.log, skerry.folder / "tokens"))
    assert not any(token in written for token in secured.tokens.values())
    assert (skerry.folder / "tokens").stat().st_mode & 0o077 == 0


def test_a_worker_with_a_clients_token_exits_and_says_why(secured):
    worker = secured.worker(*secured.flags("ada"))
    assert worker.wait(PATIENCE) == 1
    assert "role worker" in worker.log.read_text()


def test_tokens_come_and_go_without_a_restart(skerry, secured):
    api = secured.api(secured.issue("client", "eve"))
    updates = api.jobs.WatchJob(jobs.JobRequest(job_id=api.submit(wave())))
    next(updates)
    listed = skerry.folder / "tokens"
    listed.write_text("".join(listed.read_text().splitlines(keepends=True)[:-1]))
    assert status_of(lambda: updates) == status_of(api.workers) == Code.UNAUTHENTICATED
    assert status_of(secured.api("ada").workers) == OK


def test_both_ends_check_certificates(skerry):
    certificate, key = make_certificate(skerry.folder, "client")
    secured = Secured(skerry, "--tls-ca", certificate)
    own = "--tls-cert", certificate, "--tls-key", key
    for flags, status in (((*own, "--tls-ca", secured.ca), 0), (("--tls-ca", secured.ca), 1),
                          ((*own, "--tls-ca", certificate), 1), ((), 1)):
        skerry.run("health", "--server", secured.address, *flags, program="skerry-server",
                   status=status)


def test_a_database_password_is_never_logged(skerry):
    uri = f"postgresql://me:sesame@/skerry?host={skerry.folder}"
    server = skerry.start("skerry-server", "--listen", "127.0.0.1:0", env={"SKERRY_STORE": uri})
    wait_until(lambda: events(server, "store_failed"), "the error")
    assert "sesame" not in server.log.read_text()
