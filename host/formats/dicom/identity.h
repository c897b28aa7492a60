#pragma once

#include <string>

#include "host/base/workers/worker.h"

namespace kigata {

/// Whose a DICOM file is, and what it is part of. All is UTF-8, and empty where the file does not say.
struct DicomIdentity {
  std::string patient_id, patient_name;
  std::string study_uid, series_uid, instance_uid, class_uid;
  std::string study_date, modality, description;
};

/// For the server alone: no other reader learns of the patient. Throws InputError for a damaged file.
DicomIdentity identify_dicom(const InputFile& file, Worker& worker);

}  // namespace kigata
