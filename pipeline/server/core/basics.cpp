#include "pipeline/server/core/basics.h"

#include <fmt/chrono.h>
#include <sodium.h>

#include <chrono>
#include <vector>

namespace kigata::server {

std::string new_id(size_t bytes) {
  std::vector<unsigned char> random(bytes);
  randombytes_buf(random.data(), bytes);
  return fmt::format("{:02x}", fmt::join(random, ""));
}

double seconds_since_1970() {
  return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count();
}

std::string timestamp(double seconds_from_now) {
  const auto milliseconds = static_cast<int64_t>(1000 * (seconds_since_1970() + seconds_from_now));
  return fmt::format("{:%FT%T}.{:03}Z", fmt::gmtime(std::time_t{milliseconds / 1000}), milliseconds % 1000);
}

std::string today() { return fmt::format("{:%F}", fmt::localtime(std::time(nullptr))); }

void log_line(std::string_view text) {
  std::fputs(fmt::format("{} {}\n", timestamp(), text).c_str(), stderr);
}

}  // namespace kigata::server
