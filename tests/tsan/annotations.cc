// Shows the thread sanitizer the orders that Debian's gRPC and Abseil, which are built without it,
// keep to themselves:
//   - A message's bytes are written before the other end of an in-process channel parses them.
//   - An operation is started before its completion is handled on another thread.
//   - Every copy of a status is let go of before the last one frees it.
//
// These functions stand in front of the libraries' own. They order the users of one message,
// operation or status and nothing else, so unlike a suppression they hide no race around them.

#include <dlfcn.h>
#include <google/protobuf/timestamp.pb.h>
#include <grpc/byte_buffer.h>
#include <grpc/grpc.h>
#include <sanitizer/tsan_interface.h>

#include <atomic>
#include <span>
#include <thread>

#include "absl/status/status.h"

namespace {

// Protobuf makes its pool of descriptors on first use, behind a guard that the sanitizer cannot see
// either. So use it before there is a second thread.
[[maybe_unused]] const auto* const kFirstDescriptor = google::protobuf::Timestamp::descriptor();

template <class Function>
Function* NextNamed(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

// A slice without a reference count travels by value.
void MarkSharedSlices(const grpc_byte_buffer& message, void (*mark)(void*)) {
  const grpc_slice_buffer& buffer = message.data.raw.slice_buffer;
  for (const grpc_slice& slice : std::span(buffer.slices, buffer.count)) {
    if (slice.refcount != nullptr) mark(slice.data.refcounted.bytes);
  }
}

}  // namespace

grpc_call_error grpc_call_start_batch(grpc_call* call, const grpc_op* ops, size_t nops, void* tag,
                                      void* reserved) {
  static const auto real = NextNamed<decltype(grpc_call_start_batch)>(__func__);
  for (const grpc_op& op : std::span(ops, nops)) {
    if (op.op != GRPC_OP_SEND_MESSAGE) continue;
    MarkSharedSlices(*op.data.send_message.send_message, __tsan_release);
  }
  __tsan_release(tag);
  return real(call, ops, nops, tag, reserved);
}

grpc_event grpc_completion_queue_next(grpc_completion_queue* cq, gpr_timespec deadline,
                                      void* reserved) {
  static const auto real = NextNamed<decltype(grpc_completion_queue_next)>(__func__);
  const grpc_event event = real(cq, deadline, reserved);
  if (event.type == GRPC_OP_COMPLETE) __tsan_acquire(event.tag);
  return event;
}

int grpc_byte_buffer_reader_init(grpc_byte_buffer_reader* reader, grpc_byte_buffer* buffer) {
  static const auto real = NextNamed<decltype(grpc_byte_buffer_reader_init)>(__func__);
  MarkSharedSlices(*buffer, __tsan_acquire);
  return real(reader, buffer);
}

void absl::Status::UnrefNonInlined(uintptr_t rep) {
  static const auto real = [] {
    Dl_info self{};
    dladdr(reinterpret_cast<void*>(&UnrefNonInlined), &self);
    return NextNamed<decltype(UnrefNonInlined)>(self.dli_sname);
  }();
  // The marks must come in the order of the counts, by a lock that the sanitizer does not see.
  static std::atomic_flag busy;
  while (busy.test_and_set()) std::this_thread::yield();
  __tsan_release(RepToPointer(rep));
  __tsan_acquire(RepToPointer(rep));
  real(rep);
  busy.clear();
}
