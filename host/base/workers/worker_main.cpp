#include "host/base/workers/worker_main.h"

#include <sys/resource.h>

#include <algorithm>
#include <ctime>
#include <new>

#include "host/base/feedback/errors.h"
#include "host/base/process/memory.h"
#include "host/base/text/text.h"
#include "host/base/values/bytes.h"

namespace kigata {
namespace {

void set_soft_limit(int resource, uint64_t value) {
  rlimit limit{};
  getrlimit(resource, &limit);
  limit.rlim_cur = std::min<rlim_t>(value, limit.rlim_max);
  setrlimit(resource, &limit);
}

/// The allowances are meant to be far above what a sound file needs, so that only a runaway decoder meets
/// them.
void limit_resources(uint64_t file_size, uint64_t expansion, [[maybe_unused]] uint64_t most_memory) {
  constexpr uint64_t base_seconds = 5;
  constexpr uint64_t slowest_bytes_per_second = 200'000;
  constexpr uint64_t base_bytes = uint64_t{256} << 20;
  // The limit is on the process's total, so it moves on with every request.
  const auto used_seconds = static_cast<uint64_t>(std::clock() / CLOCKS_PER_SEC);
  set_soft_limit(RLIMIT_CPU, used_seconds + base_seconds + file_size / slowest_bytes_per_second);
  [[maybe_unused]] const uint64_t memory = base_bytes + expansion * file_size;
#ifndef KIGATA_SANITIZED  // AddressSanitizer reserves terabytes.
  set_soft_limit(RLIMIT_DATA, std::min(memory, most_memory));
#endif
}

}  // namespace

int serve_requests(const WorkerHandler& handle, uint64_t expansion) {
  using namespace worker_wire;
  set_soft_limit(RLIMIT_CORE, 0);  // A core file would hold patient data.
  const uint64_t most_memory = available_memory();
  // The greeting that the parent waits for. Any byte will do.
  if (!send_all(socket_number, "K")) return 2;

  Request request{};
  for (Descriptor descriptor; receive_request(socket_number, request, descriptor);) {
    limit_resources(request.size, expansion, most_memory);
    std::string payload;
    uint64_t is_error = 1;
    try {
      payload = handle(request.what,
                       {std::make_shared<Descriptor>(std::move(descriptor)), request.start, request.size});
      is_error = 0;
    } catch (const InputError& error) {
      payload = error.what();
    } catch (const std::bad_alloc&) {
      payload = damaged("it asks for more memory than a file of its size can need").what();
    } catch (const std::exception& error) {
      payload = damaged("the decoder reports '{}'", printable(error.what(), 120)).what();
    }
    if (!send_all(socket_number, bytes_of(Reply{payload.size(), is_error})) ||
        !send_all(socket_number, payload))
      break;
  }
  return 0;
}

}  // namespace kigata
