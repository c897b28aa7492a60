// Weighs what a DICOM image says of its values: whether they are Hounsfield units, their unit if they are
// not, and whether they show anatomy. Only the header is asked here; the voxels are tested where they are
// used.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/formats/dicom_files/records.h"

namespace kigata::dicom {

/// An item of the Real World Value Mapping Sequence (PS3.3 C.7.6.16.2.11).
struct ValueMapping {
  std::string unit;               ///< Its UCUM code.
  std::optional<Rescale> linear;  ///< From stored values. Nothing if the mapping is a table.
};

/// The attributes of one frame that bear on its values. Each is empty if the file does not give it.
struct ValueClaims {
  std::string modality;
  std::string image_type;    ///< Or Frame Type, with backslashes between its values.
  std::string rescale_type;  ///< Or a PET image's Units, or a dose grid's Dose Units.
  Rescale rescale;
  std::vector<ValueMapping> mappings;
  bool is_parametric_map = false;
  bool has_value_table = false;  ///< A Modality LUT, which is not applied.
};

ValueMeaning meaning_of(const ValueClaims& claims);

}  // namespace kigata::dicom
