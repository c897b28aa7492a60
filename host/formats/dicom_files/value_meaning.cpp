#include "host/formats/dicom_files/value_meaning.h"

#include <algorithm>
#include <initializer_list>
#include <string_view>
#include <utility>

#include "host/base/text/text.h"

namespace kigata::dicom {
namespace {

bool is_any_of(std::string_view text, std::initializer_list<std::string_view> choices) {
  return std::ranges::count(choices, text) > 0;
}

bool has_type_value(const ValueClaims& claims, std::initializer_list<std::string_view> values) {
  const std::string all = '\\' + claims.image_type + '\\';
  return std::ranges::any_of(values, [&](std::string_view value) {
    const size_t at = all.find(value);
    return at != std::string::npos && all[at - 1] == '\\' && all[at + value.size()] == '\\';
  });
}

/// Image types whose values are computed, and are no tissue's attenuation or signal (PS3.3 C.8.2.1.1.1,
/// C.8.13.1.1.1 and C.8.16.1). Virtual monoenergetic and virtual unenhanced images are not among them.
bool has_map_type(const ValueClaims& claims) {
  return has_type_value(claims, {"EFF_ATOMIC_NUM",
                                 "ELECTRON_DENSITY",
                                 "MAT_SPECIFIC",
                                 "MAT_FRACTIONAL",
                                 "MAT_VALUE_BASED",
                                 "RCBF",
                                 "RCBV",
                                 "MTT",
                                 "TTP",
                                 "ADC",
                                 "FA",
                                 "DIFFUSION_ANISO",
                                 "DIFFUSION_ATTNTD",
                                 "T1_MAP",
                                 "T2_MAP",
                                 "T2_STAR_MAP",
                                 "T1 MAP",
                                 "T2 MAP",
                                 "PHASE MAP",
                                 "VELOCITY MAP",
                                 "DIFFUSION MAP",
                                 "FIELD_MAP"});
}

/// In any of the spellings that writers use, or as UCUM's "[hnsf'U]".
bool is_hounsfield(std::string_view unit) {
  std::string letters = lower_case(unit);
  std::erase_if(letters, [](char c) { return c < 'a' || c > 'z'; });
  return is_any_of(letters, {"hu", "humod", "hnsfu"}) || letters.starts_with("houn");
}

/// "US" is DICOM's "unspecified", and "1" is UCUM's "no unit".
bool names_a_unit(std::string_view unit) {
  return !is_any_of(lower_case(unit),
                    {"", "us", "0", "1", "none", "no units", "unknown", "unspecified", "normalized"});
}

/// DICOM's terms (PS3.3 C.11.1.1.2, C.8.9.1.1.3) as people write them.
std::string readable_unit(std::string_view unit) {
  constexpr std::pair<std::string_view, std::string_view> terms[] = {
      {"MGML", "mg/ml"},
      {"Z_EFF", "effective atomic number"},
      {"ED", "10^23 electrons/ml"},
      {"EDW", "electron density relative to water"},
      {"PCT", "%"},
      {"OD", "thousandths of optical density"},
      {"BQML", "Bq/ml"},
      {"GML", "g/ml"},
      {"CNTS", "counts"},
      {"GY", "Gy"},
      {"RELATIVE", "relative dose"}};
  const auto* const found = std::ranges::find_if(terms, [&](const auto& term) { return term.first == unit; });
  return std::string(found == std::end(terms) ? unit : found->second);
}

/// The mapping that says what the values are, if the rescale does not. Beside a rescale to Hounsfield units,
/// a mapping is the truth of a derived image, but only a calibration of an original one.
const ValueMapping* governing_mapping(const ValueClaims& claims) {
  const bool is_rescaled_to_hounsfield = is_hounsfield(claims.rescale_type);
  if (is_rescaled_to_hounsfield ? has_type_value(claims, {"ORIGINAL"}) : names_a_unit(claims.rescale_type))
    return nullptr;
  const ValueMapping* first_named = nullptr;
  for (const ValueMapping& mapping : claims.mappings) {
    if (is_hounsfield(mapping.unit)) return is_rescaled_to_hounsfield ? nullptr : &mapping;
    if (first_named == nullptr && names_a_unit(mapping.unit)) first_named = &mapping;
  }
  return first_named;
}

Kind kind_of(const ValueClaims& claims, bool has_other_unit) {
  if (has_type_value(claims, {"LOCALIZER"})) return Kind::localizer;
  if (claims.modality == "RTDOSE") return Kind::dose;
  const bool is_map = claims.is_parametric_map || has_map_type(claims) ||
                      is_any_of(claims.modality, {"PT", "NM"}) || (claims.modality == "CT" && has_other_unit);
  return is_map ? Kind::map : Kind::anatomy;
}

}  // namespace

ValueMeaning meaning_of(const ValueClaims& claims) {
  ValueMeaning meaning{.rescale = claims.rescale};
  std::string_view unit = claims.rescale_type;
  bool reaches_unit = !claims.has_value_table;
  if (const ValueMapping* const mapping = governing_mapping(claims)) {
    unit = mapping->unit;
    // Several mappings to one unit are the pieces of a curve.
    reaches_unit = mapping->linear && std::ranges::count(claims.mappings, unit, &ValueMapping::unit) == 1;
    if (reaches_unit) meaning.rescale = *mapping->linear;
  }
  const bool has_other_unit = names_a_unit(unit) && !is_hounsfield(unit);
  meaning.kind = kind_of(claims, has_other_unit);
  if (has_other_unit && reaches_unit) meaning.unit = readable_unit(unit);

  // A CT image must give a Rescale Type unless that is HU (PS3.3 C.8.2.1), so giving none is a claim too.
  const bool claims_hounsfield = is_hounsfield(unit) || (claims.modality == "CT" && unit.empty());
  if (has_other_unit || has_map_type(claims) ||
      is_any_of(claims.modality, {"MR", "PT", "NM", "US", "RTDOSE"})) {
    meaning.content = Content::other_intensity;
  } else if (claims_hounsfield && reaches_unit) {
    meaning.content = Content::hounsfield;
  }
  return meaning;
}

}  // namespace kigata::dicom
