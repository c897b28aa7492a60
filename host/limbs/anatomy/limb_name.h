// The four limbs, by name.
#pragma once

#include <array>
#include <cstdint>
#include <string>

namespace kigata {

/// Wherever there are two of something, the left is first.
inline constexpr std::array<const char*, 2> side_names{"left", "right"};

namespace limbs {

enum class LimbKind : uint8_t { leg, arm };

inline std::string name_of(LimbKind kind) { return kind == LimbKind::leg ? "leg" : "arm"; }

struct LimbName {
  LimbKind kind = LimbKind::leg;
  size_t side = 0;

  bool is_leg() const { return kind == LimbKind::leg; }
  /// As in options and reports: "left_leg".
  std::string key() const { return side_names[side] + ("_" + name_of(kind)); }
  /// As in sentences: "left leg".
  std::string words() const { return side_names[side] + (" " + name_of(kind)); }
  auto operator<=>(const LimbName&) const = default;
};

inline constexpr std::array<LimbName, 4> all_limbs{
    {{LimbKind::leg, 0}, {LimbKind::leg, 1}, {LimbKind::arm, 0}, {LimbKind::arm, 1}}};

}  // namespace limbs
}  // namespace kigata
