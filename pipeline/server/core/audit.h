// The audit log, which records who saw or changed what.
#pragma once

#include "pipeline/server/core/basics.h"
#include "pipeline/server/core/database.h"

namespace kigata::server {

/// A user's name, and the network address that their request came from.
struct Actor {
  std::string user, address;
};

/// Adds an entry. `patient` is an ID or null, and `subject` an ID, a user's name or null. Neither may be a
/// patient's name, because the log outlives a patient who is deleted.
inline void audit(Database& db, const Actor& actor, const std::string& action, const Json& patient,
                  const Json& subject) {
  db.rows("INSERT INTO audit (time, user, address, action, patient, subject) VALUES (?, ?, ?, ?, ?, ?)",
          timestamp(), actor.user, actor.address, action, patient, subject);
}

}  // namespace kigata::server
