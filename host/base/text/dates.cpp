#include "host/base/text/dates.h"

#include "host/base/text/text.h"

namespace kigata {

std::optional<std::chrono::sys_days> parse_date(std::string_view text) {
  if (text.size() != 10 || text[4] != '-' || text[7] != '-') return std::nullopt;
  const auto part = [&](size_t at, size_t size) {
    return static_cast<unsigned>(to_number<uint64_t>(text.substr(at, size)).value_or(0));
  };
  const auto date = std::chrono::year(static_cast<int>(part(0, 4))) / std::chrono::month(part(5, 2)) /
                    std::chrono::day(part(8, 2));
  return date.ok() && part(0, 4) > 0 ? std::optional<std::chrono::sys_days>(date) : std::nullopt;
}

}  // namespace kigata
