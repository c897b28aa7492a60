#include "host/formats/options/length_unit.h"

#include <algorithm>
#include <array>
#include <string>
#include <utility>

#include "host/base/text/text.h"

namespace kigata {

std::optional<double> millimetres_in(std::string_view unit) {
  // Micro is also written as the micro sign, as mu, in Latin-1, and in ImageJ's escape. Likewise the
  // ångström.
  constexpr std::pair<std::string_view, double> units[] = {
      {"km kilometer kilometre", 1e6},
      {"m meter metre", 1000},
      {"dm decimeter decimetre", 100},
      {"cm centimeter centimetre", 10},
      {"mm millimeter millimetre", 1},
      {"um \u00B5m \u03BCm \xB5m \\u00b5m micron micrometer micrometre", 1e-3},
      {"nm nanometer nanometre", 1e-6},
      {"\u00C5 \u212B \\u00c5 angstrom", 1e-7},
      {"pm picometer picometre", 1e-9},
      {"mil thou", 0.0254},
      {"in inch inches", 25.4},
      {"ft foot feet", 304.8}};
  const std::string name = lower_case(trim(unit));
  for (const auto& [spellings, millimetres] : units) {
    for (const std::string_view spelling : split_words(spellings)) {
      // A symbol takes no plural: "ms" is not metres.
      if (name == spelling || (spelling.size() > 2 && name == std::string(spelling) + "s"))
        return millimetres;
    }
  }
  return std::nullopt;
}

bool is_no_unit(std::string_view unit) {
  constexpr std::array names{"", "???", "none", "unknown", "pixel", "pixels", "px", "voxel", "voxels"};
  return std::ranges::count(names, lower_case(trim(unit))) > 0;
}

}  // namespace kigata
