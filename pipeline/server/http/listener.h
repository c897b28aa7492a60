// Opens the server's port, with or without TLS, and hands each request to the router.
#pragma once

#include <Poco/Net/HTTPServer.h>
#include <Poco/Net/ServerSocket.h>
#include <Poco/ThreadPool.h>

#include "pipeline/server/core/commands.h"
#include "pipeline/server/http/router.h"

namespace kigata::server {

/// Returns a socket that listens, but is not answered yet. Throws InputError if the port or the TLS files
/// cannot be used, and if other machines could reach it without TLS, unless `plain_http` allows that.
Poco::Net::ServerSocket open_port(const ServeOptions& options);

/// Answers a socket's requests, with a thread for each connection, until it is destroyed. `services` and
/// `web` must outlive it.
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
