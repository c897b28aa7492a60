#pragma once

#include "pipeline/server/core/database.h"

namespace kigata::server {

/// Refuses a database that is not Kigata's, or is from a newer one. An empty one has version 0.
size_t schema_version(Database& db);

/// Brings a database up to date, in one transaction.
void migrate(Database& db);

}  // namespace kigata::server
