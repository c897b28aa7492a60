// Reads whose a DICOM file is, so that the server can file it. No other reader learns of the patient.
#pragma once

#include "host/base/files/input_file.h"
#include "host/base/workers/worker.h"
#include "host/formats/dicom_files/identity_record.h"

namespace kigata {

/// `worker` runs "dicom-worker". The pixels are not read, so their transfer syntax does not matter. Throws
/// InputError for a file that is not DICOM or is damaged.
DicomIdentity identify_dicom(const InputFile& file, Worker& worker);

}  // namespace kigata
