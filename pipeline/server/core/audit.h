#pragma once

#include "pipeline/server/core/basics.h"
#include "pipeline/server/core/database.h"

namespace kigata::server {

struct Actor {
  std::string user, address;
};

/// `patient` and `subject` are IDs or users' names, so the log names no patient and can outlive them.
inline void audit(Database& db, const Actor& actor, const std::string& action, const Json& patient,
                  const Json& subject) {
  db.rows("INSERT INTO audit (time, user, address, action, patient, subject) VALUES (?, ?, ?, ?, ?, ?)",
          timestamp(), actor.user, actor.address, action, patient, subject);
}

}  // namespace kigata::server
