#pragma once

#include "pipeline/server/core/database.h"

namespace kigata::server {

struct JobRequest {
  Json patient, file;  ///< IDs. There is no file for a stage that takes no input.
  Json stages;
  std::string user;
  bool is_draft = false;
};

/// Refuses stages that no patient's file could go through.
void check_stages(Database& db, const Json& stages);

/// Checks the stages whole, and puts the job in the queue. An option that names a file is taken as the ID or
/// the name of one of the patient's. Returns the job's ID.
Json queue_job(Database& db, const JobRequest& request);

}  // namespace kigata::server
