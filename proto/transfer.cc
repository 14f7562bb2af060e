#include "proto/transfer.h"

#include "core/base/status_macros.h"
#include "proto/channel.h"
#include "proto/cloud.h"

namespace skerry {

absl::StatusOr<std::string> UploadCloud(v1::JobService::Stub& stub, grpc::ClientContext& context,
                                        const Points& cloud, const std::string& known_id) {
  v1::Cloud stored;
  const auto writer = stub.UploadCloud(&context, &stored);
  v1::UploadCloudRequest request;
  request.mutable_cloud()->set_id(known_id);
  request.mutable_cloud()->set_dimension(cloud.dimension());
  request.mutable_cloud()->set_point_count(cloud.size());
  // A write fails once the coordinator has answered, and Finish then has the answer.
  bool open = writer->Write(request);
  request.clear_cloud();
  const std::string_view bytes = CoordinateBytes(cloud);
  for (size_t offset = 0; open && offset < bytes.size(); offset += kChunkBytes) {
    request.mutable_coordinates()->assign(bytes.substr(offset, kChunkBytes));
    open = writer->Write(request);
  }
  if (open) writer->WritesDone();
  SKERRY_RETURN_IF_ERROR(FromGrpc(writer->Finish()));
  return stored.id();
}

absl::StatusOr<v1::Result> FetchResult(v1::JobService::Stub& stub, grpc::ClientContext& context,
                                       const std::string& job_id) {
  v1::JobRequest request;
  request.set_job_id(job_id);
  const auto reader = stub.FetchResult(&context, request);
  std::string bytes;
  for (v1::Chunk chunk; reader->Read(&chunk);) bytes += chunk.data();
  SKERRY_RETURN_IF_ERROR(FromGrpc(reader->Finish()));
  v1::Result result;
  if (!result.ParseFromString(bytes)) {
    return absl::DataLossError("The coordinator sent a damaged result. Submit the job again.");
  }
  return result;
}

}  // namespace skerry
