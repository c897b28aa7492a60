#pragma once

#include <Poco/Net/HTTPServer.h>
#include <Poco/Net/ServerSocket.h>
#include <Poco/ThreadPool.h>

#include "pipeline/server/core/commands.h"
#include "pipeline/server/http/router.h"

namespace kigata::server {

/// Listening, but not yet answered. Refuses to leave this machine without TLS, unless it is told to.
Poco::Net::ServerSocket open_port(const ServeOptions& options);

/// Answers a port's requests, a thread a connection, for as long as it lives.
class Listener {
 public:
  Listener(const Poco::Net::ServerSocket& socket, Services& services, const WebFiles& web);
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;
  ~Listener();

 private:
  Poco::ThreadPool threads_;
  Poco::Net::HTTPServer server_;
};

}  // namespace kigata::server
