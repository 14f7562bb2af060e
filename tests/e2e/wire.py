"""The skerry.v1 API as a stranger would use it: through nothing but protoc's output."""

import importlib
import shutil
import subprocess
import sys
import tempfile

import grpc
import numpy as np
from support.programs import PATIENCE, ROOT


def _generate(*names):
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["protoc", f"-I{ROOT}", f"--python_out={folder}", f"--grpc_out={folder}",
                        f"--plugin=protoc-gen-grpc={shutil.which('grpc_python_plugin')}",
                        *(ROOT / "proto/skerry/v1").glob("*.proto")], check=True)
        sys.path.insert(0, folder)
        modules = [importlib.import_module(f"proto.skerry.v1.{name}") for name in names]
        sys.path.remove(folder)
    return modules


jobs, tasks, results, _job_stubs, _task_stubs = _generate(
    "jobs_pb2", "tasks_pb2", "result_pb2", "jobs_pb2_grpc", "tasks_pb2_grpc")


def status_of(call):
    """The status with which `call()` ends, once any stream that it returns has been read."""
    try:
        response = call()
        if hasattr(response, "__next__"):
            list(response)
    except grpc.RpcError as error:
        return error.code()
    return grpc.StatusCode.OK


def upload_messages(points, chunk=1 << 20):
    data = np.ascontiguousarray(points, "<f8").tobytes()
    cloud = jobs.Cloud(dimension=points.shape[1], point_count=len(points))
    yield jobs.UploadCloudRequest(cloud=cloud)
    for offset in range(0, len(data), chunk):
        yield jobs.UploadCloudRequest(coordinates=data[offset:offset + chunk])


class Api:
    def __init__(self, address, token=None, ca=None):
        options = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1),
                   ("grpc.initial_reconnect_backoff_ms", 100),
                   ("grpc.max_reconnect_backoff_ms", 200)]
        if ca:
            credentials = grpc.ssl_channel_credentials(ca.read_bytes())
            if token:
                credentials = grpc.composite_channel_credentials(
                    credentials, grpc.access_token_call_credentials(token))
            self.channel = grpc.secure_channel(address, credentials, options)
        else:
            self.channel = grpc.insecure_channel(address, options)
        self.jobs = _job_stubs.JobServiceStub(self.channel)
        self.tasks = _task_stubs.TaskServiceStub(self.channel)

    def upload(self, points):
        return self.jobs.UploadCloud(upload_messages(points), wait_for_ready=True).id

    def submit(self, points, **fields):
        request = jobs.SubmitJobRequest(cloud_id=self.upload(points), **fields)
        return self.jobs.SubmitJob(request).id

    def get(self, job):
        return self.jobs.GetJob(jobs.JobRequest(job_id=job), wait_for_ready=True, timeout=PATIENCE)

    def wait(self, job):
        return list(self.jobs.WatchJob(jobs.JobRequest(job_id=job), wait_for_ready=True,
                                       timeout=PATIENCE))[-1]

    def result(self, job):
        ended = self.wait(job)
        assert ended.state == jobs.Job.SUCCEEDED, ended
        chunks = self.jobs.FetchResult(jobs.JobRequest(job_id=job))
        return results.Result.FromString(b"".join(chunk.data for chunk in chunks))

    def workers(self):
        return list(self.jobs.ListWorkers(jobs.ListWorkersRequest()).workers)

    def health(self, service=""):
        """1 for SERVING and 2 for NOT_SERVING."""
        request = b"\n" + bytes([len(service)]) + service.encode()
        return self.channel.unary_unary("/grpc.health.v1.Health/Check")(request)[1]

    def services(self):
        """Reflection's answer to list_services, unparsed."""
        reflect = self.channel.stream_stream(
            "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo")
        return next(reflect(iter([b"\x3a\x00"]), timeout=PATIENCE))
