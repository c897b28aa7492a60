// Patients, visits and files, as the API shows them. Each `find_` refuses an ID that is not there.
#pragma once

#include "pipeline/server/core/database.h"

namespace kigata::server {

/// In lower case, split at spaces and commas.
std::vector<std::string> search_words(const std::string& text);

Json find_patient(Database& db, const Json& id);
Json find_visit(Database& db, const Json& id);
Json find_file(Database& db, const Json& id);

/// Adds the patient, or changes the one that has the ID.
void save_patient(Database& db, const Json& id, const std::string& name, const std::string& reference);

/// Those whose name and reference hold all the words.
Json search_patients(Database& db, const std::string& words, int64_t limit, int64_t offset);

Json add_visit(Database& db, const Json& patient, const std::string& date, const std::string& note = "");

/// The ID of the patient's last visit on that day, which is added if there is none.
Json visit_on(Database& db, const Json& patient, const std::string& date);

/// Returns the ID.
Json add_file(Database& db, const Json& patient, const Json& visit, const Json& job, const std::string& name);

/// Without drafts' outputs.
Json files_of_patient(Database& db, const Json& patient);
Json files_of_job(Database& db, const Json& job);

}  // namespace kigata::server
