#include "pipeline/server/http/exchange.h"

#include <Poco/Net/HTTPServerRequestImpl.h>
#include <Poco/Net/StreamSocket.h>
#include <Poco/URI.h>
#include <poll.h>

#include "host/base/process/memory.h"
#include "host/base/text/text.h"
#include "host/base/values/bytes.h"

namespace kigata::server {
namespace {

constexpr size_t block_bytes = size_t{1} << 18;

int socket_of(Poco::Net::HTTPServerRequest& request) {
  return dynamic_cast<Poco::Net::HTTPServerRequestImpl&>(request).socket().impl()->sockfd();
}

auto from_address(const std::string& address, const auto& take) {
  try {
    return take(Poco::URI(address));
  } catch (const Poco::SyntaxException&) {
    throw InputError("the address is not properly percent-encoded.");
  }
}

}  // namespace

Exchange::Exchange(Poco::Net::HTTPServerRequest& request, Poco::Net::HTTPServerResponse& response)
    : request_(request),
      response_(response),
      has_unread_body_(request.getChunkedTransferEncoding() || request.get("Content-Length", "0") != "0") {
  set_header("Cache-Control", "no-store");
  set_header("Content-Security-Policy",
             "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'");
  set_header("Cross-Origin-Resource-Policy", "same-origin");
  set_header("Referrer-Policy", "same-origin");
  set_header("X-Content-Type-Options", "nosniff");
}

std::vector<std::string> Exchange::path() const {
  return from_address(request_.getURI(), [](Poco::URI&& uri) {
    std::vector<std::string> segments;
    uri.getPathSegments(segments);
    return segments;
  });
}

Json Exchange::query() const {
  return from_address(request_.getURI(), [](const Poco::URI& uri) {
    Json values = Json::object();
    for (const auto& [key, value] : uri.getQueryParameters()) values[key] = printable(value, SIZE_MAX);
    return values;
  });
}

std::string Exchange::cookie(const std::string& name) const {
  Poco::Net::NameValueCollection cookies;
  request_.getCookies(cookies);
  return cookies.get(name, "");
}

bool Exchange::has_client_gone(int milliseconds) const {
  pollfd watched{socket_of(request_), POLLRDHUP, 0};
  return poll(&watched, 1, milliseconds) > 0;
}

void Exchange::read_body(uint64_t limit, std::string_view limit_name, const Sink& sink) {
  if (!has_unread_body_) return;
  const bool is_chunked = request_.getChunkedTransferEncoding();
  const std::optional<uint64_t> promised = is_chunked ? 0 : to_number<uint64_t>(header("Content-Length"));
  if (!promised) throw InputError("its Content-Length is no number.");
  uint64_t total = 0;
  for (std::string block(std::min<uint64_t>(block_bytes, is_chunked ? block_bytes : *promised + 1), '\0');;) {
    if (std::max(total, *promised) > limit)
      throw Refusal(Status::too_large, "it is larger than {}, which is {}.", describe_byte_count(limit),
                    limit_name);
    const auto count = static_cast<size_t>(request_.stream().read(block.data(), std::ssize(block)).gcount());
    if (count == 0) break;
    total += count;
    if (total <= limit) sink({block.data(), count});
  }
  // Poco takes a lost connection for the last chunk. Over TLS, its end follows the last bytes by a moment.
  if (request_.stream().bad() || (is_chunked ? has_client_gone(is_secure() ? 20 : 0) : total != *promised))
    throw InputError("it was cut short, so nothing was kept. Send it again.");
  has_unread_body_ = false;
}

void Exchange::send(Status status, const std::string& type, std::string_view bytes) {
  response_.setStatusAndReason(static_cast<Poco::Net::HTTPResponse::HTTPStatus>(status));
  stream(type, bytes.size(), [&](const Sink& sink) { sink(bytes); });
}

void Exchange::stream(const std::string& type, std::optional<uint64_t> size,
                      const std::function<void(const Sink&)>& write) {
  if (has_unread_body_) response_.setKeepAlive(false);
  response_.setContentType(type);
  size ? response_.setContentLength64(static_cast<int64_t>(*size))
       : response_.setChunkedTransferEncoding(true);
  std::ostream& out = response_.send();
  if (method() != "HEAD") {
    write([&](std::string_view bytes) {
      if (!(out << bytes)) throw InputError("the client has gone.");
    });
  }
  out.flush();
}

void Exchange::name_download(const std::string& name) {
  std::string plain, encoded;
  for (const char c : name.substr(name.find_last_of("/\\") + 1)) {
    const auto byte = static_cast<uint8_t>(c);
    const bool is_plain = (byte < 0x80 && std::isalnum(byte) != 0) || c == '.' || c == '-' || c == '_';
    plain += is_plain ? c : '_';
    encoded += is_plain ? std::string(1, c) : fmt::format("%{:02X}", byte);
  }
  set_header("Content-Disposition",
             fmt::format("attachment; filename=\"{}\"; filename*=UTF-8''{}", plain, encoded));
  set_header("Content-Security-Policy", "default-src 'none'; sandbox");
}

void Exchange::linger() {
  if (!has_unread_body_) return;
  const auto end = std::chrono::steady_clock::now() + std::chrono::seconds(10);
  std::string block(block_bytes, '\0');
  pollfd watched{socket_of(request_), POLLIN, 0};
  while (std::chrono::steady_clock::now() < end && poll(&watched, 1, 1000) > 0 &&
         recv(watched.fd, block.data(), block.size(), MSG_DONTWAIT) > 0)
    continue;
}

void Exchange::abort() { shutdown(socket_of(request_), SHUT_RDWR); }

void send_content(const InputFile& file, const Exchange::Sink& sink) {
  HostBuffer<std::byte> block(block_bytes);
  for (uint64_t start = 0; start < file.size(); start += block.size()) {
    block.truncate(file.size() - start);
    file.read(start, block);
    sink(bytes_in(block));
  }
}

std::string media_type_of(const std::string& name) {
  constexpr std::pair<std::string_view, const char*> types[] = {
      {".csv", "text/csv; charset=utf-8"}, {".glb", "model/gltf-binary"}, {".json", "application/json"},
      {".pdf", "application/pdf"},         {".png", "image/png"},         {".svg", "image/svg+xml"}};
  for (const auto& [extension, type] : types) {
    if (extension == extension_of(name)) return type;
  }
  return "application/octet-stream";
}

}  // namespace kigata::server
