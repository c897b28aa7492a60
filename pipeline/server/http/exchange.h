// Wraps Poco's request and response, so that routes deal in JSON and bytes, and every answer has the security
// headers.
#pragma once

#include <Poco/Net/HTTPServerRequest.h>
#include <Poco/Net/HTTPServerResponse.h>

#include <functional>
#include <istream>

#include "host/base/files/input_file.h"
#include "pipeline/core/option.h"
#include "pipeline/server/core/refusal.h"

namespace kigata::server {

/// One HTTP request and its answer. Set headers first, and then answer once, with `send` or `stream`.
class Exchange {
 public:
  using Sink = std::function<void(std::string_view)>;

  Exchange(Poco::Net::HTTPServerRequest& request, Poco::Net::HTTPServerResponse& response);

  const std::string& method() const { return request_.getMethod(); }
  bool changes_nothing() const { return method() == "GET" || method() == "HEAD"; }
  std::string address() const { return request_.clientAddress().host().toString(); }
  bool is_secure() const { return request_.secure(); }

  /// The path's decoded segments. Like `query`, it throws InputError for bad percent-encoding.
  std::vector<std::string> path() const;

  /// The query's decoded values, as text by name.
  Json query() const;

  /// Like `cookie`, it is empty if the request has none of that name.
  std::string header(const std::string& name) const { return request_.get(name, ""); }
  std::string cookie(const std::string& name) const;

  /// Passes the body to `sink` in blocks. Throws a Refusal if it has more than `limit` bytes, with
  /// `limit_name` in the message, and InputError if it is cut short. By then `sink` may have had a part.
  void read_body(uint64_t limit, std::string_view limit_name, const Sink& sink);

  void set_header(const std::string& name, const std::string& value) { response_.set(name, value); }
  void send(Status status, const std::string& type, std::string_view bytes);
  void send(Status status, const Json& value) { send(status, "application/json", to_text(value)); }

  /// Answers with the bytes that `write` gives its sink. Without a `size`, they go in chunks. The sink throws
  /// InputError if the client has gone.
  void stream(const std::string& type, std::optional<uint64_t> size,
              const std::function<void(const Sink&)>& write);

  /// Makes a browser save the answer under this name, and never show it as a page. The name may be any text
  /// of a user's.
  void name_download(const std::string& name);

  bool has_answered() const { return response_.sent(); }
  int status() const { return response_.getStatus(); }

  /// Reads and drops the rest of the body, for a few seconds at most. Closing with unread bytes would reset
  /// the connection, and the client might never see the answer.
  void linger();

  /// Drops the connection, which is the only way to tell the client that an answer which has begun is not
  /// whole.
  void abort();

 private:
  bool has_client_gone(int milliseconds) const;

  Poco::Net::HTTPServerRequest& request_;
  Poco::Net::HTTPServerResponse& response_;
  bool has_unread_body_;
};

/// Passes a file to `sink` in blocks, so that it is never in memory whole.
void send_content(const InputFile& file, const Exchange::Sink& sink);

/// Goes by the name's extension. All but a few known ones are application/octet-stream.
std::string media_type_of(const std::string& name);

}  // namespace kigata::server
