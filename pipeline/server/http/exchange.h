#pragma once

#include <Poco/Net/HTTPServerRequest.h>
#include <Poco/Net/HTTPServerResponse.h>

#include <functional>
#include <istream>

#include "host/base/files/input_file.h"
#include "pipeline/core/option.h"
#include "pipeline/server/core/refusal.h"

namespace kigata::server {

/// One HTTP request and its answer.
class Exchange {
 public:
  using Sink = std::function<void(std::string_view)>;

  Exchange(Poco::Net::HTTPServerRequest& request, Poco::Net::HTTPServerResponse& response);

  const std::string& method() const { return request_.getMethod(); }
  bool changes_nothing() const { return method() == "GET" || method() == "HEAD"; }
  std::string address() const { return request_.clientAddress().host().toString(); }
  bool is_secure() const { return request_.secure(); }

  /// Decoded. Both throw InputError.
  std::vector<std::string> path() const;
  Json query() const;

  /// Empty if there is none.
  std::string header(const std::string& name) const { return request_.get(name, ""); }
  std::string cookie(const std::string& name) const;

  /// Passes on the whole body, or throws. `limit_name` is for the error.
  void read_body(uint64_t limit, std::string_view limit_name, const Sink& sink);

  void set_header(const std::string& name, const std::string& value) { response_.set(name, value); }
  void send(Status status, const std::string& type, std::string_view bytes);
  void send(Status status, const Json& value) { send(status, "application/json", to_text(value)); }

  /// `write` makes the body. Without a `size` it goes in chunks.
  void stream(const std::string& type, std::optional<uint64_t> size,
              const std::function<void(const Sink&)>& write);

  /// The browser saves it under this name, and never shows it as a page.
  void name_download(const std::string& name);

  bool has_answered() const { return response_.sent(); }
  int status() const { return response_.getStatus(); }

  /// Lets a client that is still sending hear the answer before the connection closes.
  void linger();

  /// Tells the client that an answer which has begun is not whole.
  void abort();

 private:
  bool has_client_gone(int milliseconds) const;

  Poco::Net::HTTPServerRequest& request_;
  Poco::Net::HTTPServerResponse& response_;
  bool has_unread_body_;
};

void send_content(const InputFile& file, const Exchange::Sink& sink);

/// By a name's extension.
std::string media_type_of(const std::string& name);

}  // namespace kigata::server
