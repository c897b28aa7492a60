// The one record that names the patient, kept apart from records.h so that no reader of volumes sees it.
#pragma once

#include <string>
#include <tuple>

namespace kigata {

/// Whose a DICOM file is, and what it is part of. All is UTF-8, and empty where the file does not say.
struct DicomIdentity {
  std::string patient_id;
  std::string patient_name;  ///< With DICOM's "^" between its parts, and "=" between its scripts.
  std::string study_uid, series_uid, instance_uid, class_uid;
  std::string study_date;  ///< YYYYMMDD.
  std::string modality, description;

  /// For packing.h.
  auto fields() {
    return std::tie(patient_id, patient_name, study_uid, series_uid, instance_uid, class_uid, study_date,
                    modality, description);
  }
};

}  // namespace kigata
