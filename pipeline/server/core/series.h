// DICOM instances from a PACS become series, and a complete series starts the rules that match it.
#pragma once

#include "host/formats/dicom/identity.h"
#include "pipeline/server/core/store.h"

namespace kigata::server {

struct FiledInstance {
  Json patient, file;
  bool conflicts = false;  ///< An instance with its UID and other bytes is there already, and stays.
};

/// Within `Store::keep`. Makes the patient, the visit and the series, where they are new.
FiledInstance file_instance(Store& store, const DicomIdentity& identity, const Arrival& arrival);

/// A series is complete when nothing has come for `quiet_seconds`. Returns whether any was.
bool start_rules_on_complete_series(Database& db, double quiet_seconds);

}  // namespace kigata::server
