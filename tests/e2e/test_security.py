"""TLS, tokens and roles, tried on every call of the API."""

import subprocess

import grpc
import pytest
from scenario import NOT_SERVING, events
from support.clouds import wave
from support.cluster import SecuredCluster, free_port
from support.programs import PATIENCE, wait_until
from wire import Api, jobs, status_of, tasks, upload_messages

Code = grpc.StatusCode


def token_of(secured, name):
    return secured.token_file(name).read_text().strip()


def api_of(secured, name):
    return Api(secured.address, token_of(secured, name), secured.ca)


def request_for(method, job):
    worker = jobs.Worker(id="1", name="w", fingerprint="f", threads=1)
    special = {
        "UploadCloud": upload_messages(wave()),
        "SubmitJob": jobs.SubmitJobRequest(cloud_id=job.cloud.id),
        "ListJobs": jobs.ListJobsRequest(),
        "ListWorkers": jobs.ListWorkersRequest(),
        "GetUsage": jobs.GetUsageRequest(),
        "LeaseTask": tasks.LeaseTaskRequest(worker=worker),
        "Heartbeat": tasks.HeartbeatRequest(worker=worker),
        "FetchCloud": tasks.Lease(job_id=job.id),
        "FetchInput": tasks.FetchInputRequest(lease={"job_id": job.id}, name="settings"),
        "CompleteTask": iter([tasks.CompleteTaskRequest(outcome={"lease": {"job_id": job.id}})]),
    }
    return special.get(method, jobs.JobRequest(job_id=job.id))


OK, DENIED, HIDDEN, NO_LEASE = Code.OK, Code.PERMISSION_DENIED, Code.NOT_FOUND, Code.ABORTED
NO_RESULT, UNKNOWN = Code.FAILED_PRECONDITION, Code.UNAUTHENTICATED
# What each call on a cancelled job gives: its owner, another client, the admin and a worker.
VERDICTS = {
    "SubmitJob": (OK, HIDDEN, HIDDEN, DENIED),
    "GetJob": (OK, HIDDEN, OK, DENIED),
    "WatchJob": (OK, HIDDEN, OK, DENIED),
    "StopJob": (OK, HIDDEN, OK, DENIED),
    "CancelJob": (OK, HIDDEN, OK, DENIED),
    "DeleteJob": (OK, HIDDEN, OK, DENIED),
    "RetryJob": (OK, HIDDEN, OK, DENIED),
    "GetUsage": (OK, OK, OK, DENIED),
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
    secured.add_client("bob")
    apis = {name: api_of(secured, name) for name in ("client", "bob", "admin", "worker")}
    listed_hash = secured.token_list.read_text().split()[2]
    strangers = {token: Api(secured.address, token, secured.ca)
                 for token in (None, "wrong", listed_hash)}
    owner = apis["client"]
    for index, (name, api) in enumerate((apis | strangers).items()):
        for method, verdicts in VERDICTS.items():
            job = owner.jobs.CancelJob(jobs.JobRequest(job_id=owner.submit(wave())))
            call = getattr(getattr(api, stub_of[method]), method)
            verdict = verdicts[index] if name in apis else UNKNOWN
            assert status_of(lambda: call(request_for(method, job))) == verdict, (method, name)
        assert status_of(api.services) == (OK if name in apis else UNKNOWN), name
        assert status_of(api.health) == OK, name  # Probes carry no token.
    assert not apis["bob"].jobs.ListJobs(jobs.ListJobsRequest()).jobs
    assert apis["admin"].jobs.ListJobs(jobs.ListJobsRequest()).jobs[0].owner == "client"


def test_the_health_port_gives_nothing_but_health_without_a_token(skerry):
    secured, address = SecuredCluster(skerry), f"127.0.0.1:{free_port()}"
    secured.coordinator("--health-listen", address)
    wait_until(lambda: events(secured.server, "listening"), "the coordinator")
    probe = Api(address)
    assert status_of(probe.health) == OK
    assert status_of(probe.services) == UNKNOWN
    assert status_of(probe.workers) == Code.UNIMPLEMENTED


def test_a_fit_over_tls_is_private_and_logs_no_secret(skerry):
    secured = SecuredCluster(skerry)
    secured.add_client("bob")
    secured.coordinator("--log-level", "debug")
    worker = secured.worker("--log-level", "debug")
    server = "--server", secured.address
    assert skerry.fit(wave(), "--effort", "quick", *server, *secured.flags("client"))["front"]
    job = events(secured.server, "job_submitted")[0]
    assert job["owner"] == "client"
    refused = skerry.run("result", job["job"], *server, *secured.flags("bob"), status=None)
    assert refused.returncode and "no job" in refused.stderr
    assert "--token-file" in skerry.run("jobs", *server, "--tls-ca", secured.ca, status=None).stderr
    written = "".join(path.read_text() for path in (
        secured.server.log, worker.log, secured.token_list))
    assert not any(token_of(secured, name) in written for name in ("client", "bob", "worker"))


def test_a_new_list_of_tokens_is_private(skerry):
    skerry.run("token", "--role", "admin", "--name", "root", program="skerry-server",
               env={"SKERRY_TOKEN_FILE": "tokens"})
    assert (skerry.folder / "tokens").stat().st_mode & 0o077 == 0


def test_a_worker_with_a_clients_token_exits_and_says_why(skerry, secured):
    refused = skerry.run("--server", secured.address, *secured.flags("client"),
                         program="skerry-worker", status=1)
    assert "role worker" in refused.stderr


def test_tokens_come_and_go_without_a_restart(secured):
    listed = secured.token_list.read_text()
    secured.add_client("eve")
    api = api_of(secured, "eve")
    updates = api.jobs.WatchJob(jobs.JobRequest(job_id=api.submit(wave())), timeout=PATIENCE)
    next(updates)
    secured.token_list.write_text(listed)
    assert status_of(lambda: updates) == status_of(api.workers) == UNKNOWN
    assert status_of(api_of(secured, "client").workers) == OK


@pytest.mark.parametrize("empty", [False, True], ids=["missing", "emptied"])
def test_a_list_of_tokens_that_is_being_replaced_ends_no_worker(skerry, secured, empty):
    worker, api = secured.worker(), api_of(secured, "client")
    wait_until(api.workers, "the worker")
    listed = secured.token_list.read_text()
    secured.token_list.write_text("") if empty else secured.token_list.unlink()
    complaint = wait_until(lambda: worker.poll() or events(worker, "coordinator_away"))
    assert worker.poll() is None and "missing, empty or unreadable" in complaint[0]["error"]
    if not empty:
        assert status_of(api.workers) == Code.UNAVAILABLE
        wait_until(lambda: api.health() == NOT_SERVING, "health to fail")
    secured.token_list.write_text(listed)
    assert api.result(api.submit(wave(), settings={"effort": "EFFORT_QUICK"})).front


def test_a_workers_own_token_can_be_replaced_while_it_runs(skerry, secured):
    worker, api = secured.worker(), api_of(secured, "client")
    wait_until(lambda: events(worker, "connected"), "the worker")
    lines = secured.token_list.read_text().splitlines(keepends=True)
    secured.token_list.write_text("".join(line for line in lines if not line.startswith("worker")))
    wait_until(lambda: worker.poll() or events(worker, "refused"), "the refusal")
    made = skerry.run("token", "--role", "worker", "--name", "pool", "--token-file",
                      secured.token_list, program="skerry-server")
    secured.token_file("worker").write_text(made.stdout)
    wait_until(lambda: worker.poll() or len(events(worker, "connected")) == 2, "the new token")
    assert worker.poll() is None
    assert api.result(api.submit(wave(), settings={"effort": "EFFORT_QUICK"})).front


def test_a_key_of_another_certificate_is_refused_at_the_start(skerry):
    SecuredCluster(skerry)
    subprocess.run(["openssl", "ecparam", "-genkey", "-name", "P-256", "-noout",
                    "-out", skerry.folder / "other.key"], check=True, capture_output=True)
    refused = skerry.run("--listen", "127.0.0.1:0", "--tls-cert", "secrets/server/tls.crt",
                         "--tls-key", "other.key", program="skerry-server", status=1)
    assert "--tls-key" in refused.stderr


def test_both_ends_check_certificates(skerry):
    certificate, key = skerry.folder / "client.pem", skerry.folder / "client.key"
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                    "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=client",
                    "-out", certificate, "-keyout", key], check=True, capture_output=True)
    secured = SecuredCluster(skerry)
    secured.coordinator("--tls-ca", certificate)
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
