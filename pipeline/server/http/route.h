// A route is declared once, and its checks, audit entries, metrics and OpenAPI description come from that.
#pragma once

#include "pipeline/server/core/accounts.h"
#include "pipeline/server/core/audit.h"
#include "pipeline/server/core/job_runner.h"
#include "pipeline/server/http/exchange.h"
#include "pipeline/server/http/fields.h"
#include "pipeline/server/http/metrics.h"
#include "pipeline/server/http/rate_limit.h"

namespace kigata::server {

inline constexpr const char* login_cookie = "kigata_login";

/// What all requests share.
struct Services {
  Store& store;
  JobRunner& jobs;
  uint64_t max_upload;
  int64_t max_queue;
  std::string setup_code;  ///< Lets its holder become the first administrator.

  Metrics metrics{};
  RateLimit logins_by_name{5, std::chrono::minutes(1)};
  RateLimit logins_by_address{20, std::chrono::minutes(1)};
  RateLimit audited_looks{1, std::chrono::minutes(5)};
};

struct Call;

struct Route {
  const char* name;  ///< The audit log's action, and OpenAPI's operation.
  const char* method;
  const char* path;  ///< It may have one segment `{id}`.
  Role role;
  const char* summary;
  Json (*handle)(Call&);  ///< What it returns is sent, unless it has answered by itself.
  const char* answer;     ///< A schema's name, with [] for a list; or a media type.
  std::vector<Field> query{};
  std::vector<Field> body{};
  Status status = Status::ok;
  const char* takes = nullptr;  ///< The media type of a body that `handle` reads by itself.
};

/// A request that has passed its route's checks.
struct Call {
  Services& services;
  Exchange& exchange;
  const Route& route;
  std::string id;
  User user{};
  Json query{}, body{};

  Database& db() const { return services.store.db(); }

  void audit(const Json& patient, const Json& subject) const {
    server::audit(db(), {user.name, exchange.address()}, route.name, patient, subject);
  }

  /// The same look at the same thing is logged once in five minutes, since pages ask again and again.
  void audit_look(const Json& patient, const Json& subject) const {
    if (services.audited_looks.allows(to_text({user.token_id, route.name, patient, subject})))
      audit(patient, subject);
  }

  /// A change and its audit entry are committed together.
  Json change(const std::function<Json()>& work) const {
    Json answer;
    db().transaction([&] { answer = work(); });
    return answer;
  }

  void read_upload(Arrival& arrival) const {
    exchange.read_body(services.max_upload, "the server's --max-upload",
                       [&](std::string_view bytes) { arrival.append(bytes); });
  }
};

const std::vector<Route>& all_routes();

std::vector<Route> login_routes();
std::vector<Route> patient_routes();
std::vector<Route> file_routes();
std::vector<Route> job_routes();
std::vector<Route> pacs_routes();
std::vector<Route> admin_routes();

}  // namespace kigata::server
