#include "host/formats/dicom/identity.h"

#include "host/base/feedback/errors.h"
#include "host/base/values/bytes.h"
#include "host/formats/dicom/dicom.h"
#include "host/formats/dicom_files/packing.h"
#include "host/formats/dicom_files/records.h"

namespace kigata {

DicomIdentity identify_dicom(const InputFile& file, Worker& worker) {
  if (!looks_like_dicom(file)) throw InputError("it is not DICOM.");
  return dicom::unpacked<DicomIdentity>(bytes_in(worker.ask({dicom::identify_file}, file)));
}

}  // namespace kigata
