#include "host/base/process/memory.h"

#include <sys/resource.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <optional>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"

namespace kigata {
namespace {

/// The number after `key` in a kernel file; with no key, its first.
std::optional<uint64_t> number_in(const std::filesystem::path& path, std::string_view key = {}) {
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with(key))
      return to_number<uint64_t>(Words(std::string_view(line).substr(key.size())).next());
  }
  return std::nullopt;
}

/// The tightest limit on this process's control group and those above it.
uint64_t control_group_limit() {
  uint64_t limit = UINT64_MAX;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.starts_with("0::");
    if (!unified && line.find(":memory:") == std::string::npos) continue;
    const std::filesystem::path root = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    auto group = std::filesystem::path(line.substr(line.rfind(':') + 1)).relative_path();
    for (;; group = group.parent_path()) {
      const auto file = root / group / (unified ? "memory.max" : "memory.limit_in_bytes");
      limit = std::min(limit, number_in(file).value_or(UINT64_MAX));
      if (group.empty()) break;
    }
  }
  return limit;
}

/// Returns `limit` less the usage that /proc/self/status gives, in KiB, under `usage_key`.
uint64_t left_of(uint64_t limit, std::string_view usage_key) {
  return limit - std::min(limit, 1024 * number_in("/proc/self/status", usage_key).value_or(0));
}

}  // namespace

uint64_t available_memory() {
  rlimit address_space{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &address_space);
  return std::min({1024 * number_in("/proc/meminfo", "MemAvailable:").value_or(UINT64_MAX / 1024),
                   left_of(control_group_limit(), "VmRSS:"), left_of(address_space.rlim_cur, "VmSize:")});
}

void require_memory(uint64_t bytes, std::string_view purpose) {
  // Asking reads several of the kernel's files, which would slow the many small requests.
  constexpr uint64_t not_worth_asking = uint64_t{64} << 20;
  if (bytes < not_worth_asking) return;
  if (const uint64_t available = available_memory(); bytes > available) {
    throw InputError("{} needs {} of memory, and {} is free. Use a smaller input or a larger machine.",
                     purpose, describe_byte_count(bytes), describe_byte_count(available));
  }
}

uint64_t parse_byte_count(std::string_view text) {
  const size_t digits = std::min(text.find_first_not_of("0123456789."), text.size());
  const std::optional<double> count = to_number<double>(text.substr(0, digits));
  const std::string unit = lower_case(trim(text.substr(digits)));
  const size_t power = unit.empty() ? 0 : std::string_view("bkmgt").find(unit[0]);
  const bool is_known = power != std::string_view::npos &&
                        (unit.size() <= 1 || unit.substr(1) == "b" || unit.substr(1) == "ib");
  const double bytes = count && is_known ? std::ldexp(*count, 10 * static_cast<int>(power)) : 0;
  // Safely within 64 bits.
  constexpr double most_bytes = 1e18;
  if (bytes < 1 || bytes > most_bytes)
    throw NamedInputError("'{}' is not an amount of memory. Write it like 512M or 4G.", text);
  return static_cast<uint64_t>(bytes);
}

std::string describe_byte_count(uint64_t bytes) {
  if (bytes < 1000) return fmt::format("{} bytes", bytes);
  auto amount = static_cast<double>(bytes) / 1024;
  std::string_view prefixes = "KMGTPE";
  // From 999.5 on, three digits would round to "1e+03".
  while (amount >= 999.5) {
    amount /= 1024;
    prefixes.remove_prefix(1);
  }
  return fmt::format("{:.3g} {}iB", amount, prefixes[0]);
}

}  // namespace kigata
