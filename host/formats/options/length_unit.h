// The units of length that headers name, for the readers that must turn them into millimetres.
#pragma once

#include <optional>
#include <string_view>

namespace kigata {

/// The millimetres in one unit, from its symbol or its name in any case, singular or plural: "um", "Microns",
/// "inch". Nothing for a name that is no length, or is not known.
std::optional<double> millimetres_in(std::string_view unit);

/// Whether a header means "no unit" by this, as by "", "pixel" or "???".
bool is_no_unit(std::string_view unit);

}  // namespace kigata
