"""A coordinator and workers as real processes, when all goes well."""

import os
import signal
from pathlib import Path

import grpc
import numpy as np
from scenario import NO_EXPIRY, OPTIONS, POINTS, Fit
from support.clouds import hill, noisy
from support.cluster import Cluster
from support.programs import wait_until
from wire import Api, jobs, status_of, tasks


def test_a_job_stays_queued_until_a_worker_comes(skerry, cluster, embedded_front):
    fit = Fit(skerry, cluster)
    job = fit.api.get(fit.id)
    assert job.state == jobs.Job.QUEUED and not job.HasField("start_time")
    assert status_of(lambda: fit.api.jobs.FetchResult(jobs.JobRequest(job_id=fit.id))) == (
        grpc.StatusCode.FAILED_PRECONDITION)
    cluster.worker()
    assert fit.result()["front"] == embedded_front


def test_three_workers_share_the_islands_and_their_elites(skerry, store, embedded_front):
    cluster = Cluster(skerry, store)
    for name in "abc":
        cluster.worker("--name", name)  # Before their coordinator.
    cluster.coordinator()
    api = Api(cluster.address)
    wait_until(lambda: len(api.workers()) == 3, "the workers")
    result = skerry.fit(POINTS, *OPTIONS, "--server", cluster.address)
    assert result["front"] == embedded_front

    epochs = [task for task in result["history"] if task["kind"] == "TASK_KIND_EPOCH"]
    ran_on = {(task["island"], task["epoch"]): task["worker"] for task in epochs}
    assert len(ran_on) == len(epochs)
    assert set(ran_on.values()) == set("abc")
    assert any(ran_on[parent["island"], parent["epoch"]] != task["worker"]
               for task in epochs for parent in task["report"]["foreign_parents"])


def test_a_cloud_may_be_larger_than_a_grpc_message(skerry, cluster):
    along = np.linspace(0, 1, 300_000)
    np.save(skerry.folder / "long.npy", noisy(np.c_[along, along**2], 0.01, 1))
    cluster.worker()
    result = skerry.fit("long.npy", "--order", "file", "--effort", "quick",
                        "--server", cluster.address)
    assert result["point_count"] == len(along)
    assert abs(result["front"][result["recommended"]]["metrics"]["rms_error"] - 0.01) < 0.001


def test_a_worker_with_another_fingerprint_is_kept_out(skerry, embedded_front):
    cluster = Cluster(skerry)
    cluster.coordinator(*NO_EXPIRY)
    fit = Fit(skerry, cluster)
    worker = cluster.worker()
    fit.freeze_in_mid_search(worker)
    stranger = jobs.Worker(id="1", name="odd", fingerprint="another", threads=1)
    offer = fit.api.tasks.LeaseTask.future(tasks.LeaseTaskRequest(worker=stranger))
    wait_until(lambda: len(fit.api.workers()) == 2, "the stranger")
    assert "pinned to the fingerprint" in skerry.run("workers", "--server", cluster.address).stdout
    worker.send_signal(signal.SIGCONT)
    assert fit.result()["front"] == embedded_front
    assert not offer.result().HasField("task")


def test_a_worker_heeds_its_threads_whatever_openmp_is_told(skerry, cluster):
    threads = 8
    worker = skerry.start("skerry-worker", "--server", cluster.address, "--threads", threads,
                          env={"OMP_PROC_BIND": "true", "OMP_PLACES": "cores"})
    api = Api(cluster.address)
    wait_until(api.workers, "the worker")
    tasks_folder = Path(f"/proc/{worker.pid}/task")

    def own_threads():  # gRPC gives its threads other names.
        return [int(task.name) for task in tasks_folder.iterdir()
                if (task / "comm").read_text() == "skerry-worker\n"]

    idle = len(own_threads())
    for seed in range(3):
        api.result(api.submit(hill(3000, seed=seed), settings={"effort": "EFFORT_QUICK"}))
    assert idle < len(own_threads()) < idle + threads
    assert all(os.sched_getaffinity(task) == os.sched_getaffinity(0) for task in own_threads())
