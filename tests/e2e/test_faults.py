"""Whatever fails in mid-job, the waiting client gets the front of an undisturbed run."""

import resource
import signal

import grpc
import pytest
from scenario import NO_EXPIRY, NOT_SERVING, POINTS, SERVING, Fit, events, scrape
from support.clouds import wave
from support.cluster import Cluster, free_port
from support.programs import BUILD, PATIENCE, wait_until
from wire import Api, jobs, status_of, tasks


def interrupted_fit(skerry, store, *server_options):
    cluster = Cluster(skerry, store)
    cluster.coordinator(*server_options)
    fit = Fit(skerry, cluster)
    worker = cluster.worker("--name", "first")
    fit.freeze_in_mid_search(worker)
    return cluster, fit, worker


def test_a_killed_coordinator_loses_nothing(skerry, store, embedded_front):
    cluster, fit, worker = interrupted_fit(skerry, store, *NO_EXPIRY)
    done = fit.api.get(fit.id).progress.done
    cluster.server.kill()
    cluster.server.wait()
    cluster.coordinator(*NO_EXPIRY)
    api = Api(cluster.address)
    assert api.get(fit.id).progress.done >= done
    worker.send_signal(signal.SIGCONT)
    assert fit.result()["front"] == embedded_front
    assert len(api.jobs.ListJobs(jobs.ListJobsRequest()).jobs) == 1


@pytest.mark.parametrize("fate", [signal.SIGKILL, signal.SIGCONT], ids=["killed", "thawed"])
def test_a_silent_worker_loses_its_task(skerry, store, embedded_front, fate):
    cluster, fit, worker = interrupted_fit(skerry, store, "--lease-seconds", 2)
    wait_until(lambda: events(cluster.server, "lease_lost"), "the lease to run out")
    worker.send_signal(fate)
    cluster.worker()
    result = fit.result()
    assert result["front"] == embedded_front
    assert max(task["attempt"] for task in result["history"]) > 1


def test_a_task_that_keeps_killing_workers_fails_only_its_own_job(skerry, store, embedded_front):
    cluster = Cluster(skerry, store)
    cluster.coordinator("--lease-seconds", 2)
    innocent = Fit(skerry, cluster)
    deadly = wave(99)
    victim = skerry.start("skerry", "fit", skerry.write(deadly, "deadly.csv"),
                          "--server", cluster.address)
    deaths = 0
    while victim.poll() is None:  # As a supervisor would, replace each worker that dies.
        worker = skerry.start(BUILD / "tests/bin/fragile_worker", cluster.address, len(deadly))
        wait_until(lambda: worker.poll() is not None or victim.poll() is not None, "a death")
        assert worker.poll() in (None, -signal.SIGKILL)
        deaths += worker.poll() is not None
    assert (victim.returncode, deaths) == (1, 4)
    assert "workers in a row died" in victim.log.read_text()
    cluster.worker()
    assert innocent.result()["front"] == embedded_front


@pytest.mark.parametrize("fate", ["lost", "left"])
def test_the_tasks_of_a_worker_that_has_gone_leave_no_thread_idle(skerry, fate):
    cluster = Cluster(skerry)
    cluster.coordinator("--lease-seconds", 3)
    api = Api(cluster.address)
    for _ in range(8):
        api.submit(wave())
    gone, heir = (jobs.Worker(id=name, name=name, fingerprint="f", threads=8) for name in "ab")

    def leases(worker, count):
        request = tasks.LeaseTaskRequest(worker=worker)
        return [api.tasks.LeaseTask(request).HasField("task") for _ in range(count)]

    assert all(leases(gone, 4))
    if fate == "left":
        api.tasks.Heartbeat(tasks.HeartbeatRequest(worker=gone, leaving=True))
    wait_until(lambda: events(cluster.server, f"worker_{fate}"), "the worker to go")
    assert all(leases(heir, 4))


def test_sigterm_hands_leases_back(skerry, embedded_front):
    cluster, fit, worker = interrupted_fit(skerry, None, *NO_EXPIRY)
    worker.terminate()
    worker.send_signal(signal.SIGCONT)
    assert worker.wait(PATIENCE) == 0
    assert fit.api.get(fit.id).progress.running_tasks == 0
    assert fit.api.workers() == []
    cluster.worker()
    assert fit.result()["front"] == embedded_front
    cluster.server.terminate()
    assert cluster.server.wait(PATIENCE) == 0


def test_one_of_two_replicas_is_killed_and_the_database_crashes(skerry, postgres, embedded_front):
    spare = Cluster(skerry, postgres.uri)
    spare.coordinator(*NO_EXPIRY)
    main = Cluster(skerry, postgres.uri)
    main.coordinator(*NO_EXPIRY)
    fit = Fit(skerry, main)
    stranded = spare.worker()
    fit.freeze_in_mid_search(stranded)
    spare.server.kill()

    postgres.crash()
    wait_until(lambda: fit.api.health() == NOT_SERVING, "the replica to notice")
    assert fit.api.health("liveness") == SERVING
    with pytest.raises(grpc.RpcError, match="PostgreSQL database failed"):
        fit.api.get(fit.id)
    main.worker()
    postgres.start()
    wait_until(lambda: fit.api.health() == SERVING, "the replica to recover")

    # The dead replica's worker is cut off for good, so only its lease's end frees its task.
    Cluster(skerry, postgres.uri).coordinator("--lease-seconds", 3)
    assert fit.result()["front"] == embedded_front
    assert events(main.server, "store_failed") and events(main.server, "store_recovered")


def test_a_coordinator_waits_for_its_database_and_is_alive_meanwhile(skerry, postgres):
    postgres.crash()
    address = f"127.0.0.1:{free_port()}"
    server = skerry.start("skerry-server", "--listen", "127.0.0.1:0", "--store", postgres.uri,
                          "--health-listen", address)
    wait_until(lambda: events(server, "store_failed"), "the error")
    probe = Api(address)
    assert (probe.health("liveness"), probe.health()) == (SERVING, NOT_SERVING)
    postgres.start()
    wait_until(lambda: probe.health() == SERVING, "the coordinator")
    assert Api(wait_until(lambda: events(server, "listening"))[0]["address"]).submit(wave())


def test_a_database_that_hangs_hangs_nothing_else(skerry, postgres):
    cluster, other = Cluster(skerry, postgres.uri), Cluster(skerry, postgres.uri)
    metrics = free_port()
    cluster.coordinator("--metrics-listen", f"127.0.0.1:{metrics}",
                        env={"SKERRY_STORE_TIMEOUT_SECONDS": 2})
    other.coordinator(env={"SKERRY_STORE_TIMEOUT_SECONDS": 3600})
    api = Api(cluster.address)
    job = api.submit(wave(), settings={"effort": "EFFORT_QUICK"})
    with postgres.frozen():
        wait_until(lambda: api.health() == NOT_SERVING, "health to fail")
        other.server.terminate()
        assert api.health("liveness") == SERVING
        assert status_of(lambda: api.get(job)) == grpc.StatusCode.UNAVAILABLE
        assert scrape(metrics)["skerry_store_up"] == 0
        assert other.server.wait(PATIENCE) == 0
    wait_until(lambda: api.health() == SERVING, "health to return")
    cluster.worker()
    wait_until(lambda: status_of(lambda: api.wait(job)) == grpc.StatusCode.OK, "the job")
    assert api.get(job).state == jobs.Job.SUCCEEDED


def test_a_full_disk_is_reported_and_work_resumes(skerry, embedded_front):
    cluster, fit, worker = interrupted_fit(skerry, None, *NO_EXPIRY)
    unlimited = resource.prlimit(cluster.server.pid, resource.RLIMIT_FSIZE)
    log_only = cluster.server.log.stat().st_size + 2000
    resource.prlimit(cluster.server.pid, resource.RLIMIT_FSIZE, (log_only, unlimited[1]))
    worker.send_signal(signal.SIGCONT)
    with pytest.raises(grpc.RpcError, match="Free some space"):
        fit.api.upload(POINTS + 1)
    wait_until(lambda: events(cluster.server, "store_failed"), "the log")
    assert fit.api.get(fit.id).state == jobs.Job.RUNNING
    assert "Free some space" in fit.api.get(fit.id).waiting_reason
    skerry.run("health", "--server", cluster.address, program="skerry-server", status=1)
    resource.prlimit(cluster.server.pid, resource.RLIMIT_FSIZE, unlimited)
    assert fit.result()["front"] == embedded_front


def test_ctrl_c_ends_with_the_best_front_so_far(skerry):
    _, fit, worker = interrupted_fit(skerry, None, *NO_EXPIRY)
    fit.client.send_signal(signal.SIGINT)
    wait_until(lambda: fit.api.get(fit.id).partial, "the stop")
    worker.send_signal(signal.SIGCONT)
    result = fit.result()
    assert result["partial"] and result["front"]
