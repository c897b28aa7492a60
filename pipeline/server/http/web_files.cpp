#include "pipeline/server/http/web_files.h"

#include <fmt/format.h>

#include "host/base/files/folder.h"
#include "pipeline/batch/fingerprint.h"
#include "pipeline/core/document.h"

namespace kigata::server {

WebFiles::WebFiles(const std::filesystem::path& folder) {
  const std::map<std::string, std::string> text_types{
      {".css", "text/css"}, {".html", "text/html"}, {".js", "text/javascript"}};
  for (const std::string& name : DiskFolder(folder, true).list()) {
    const auto text = text_types.find(extension_of(name));
    File& file = files_[name == "index.html" ? "" : name];
    file.type = text == text_types.end() ? media_type_of(name) : text->second + "; charset=utf-8";
    file.bytes = read_text(folder / name);
    file.tag = '"' + hash_of_text(file.bytes) + '"';
  }
}

bool WebFiles::send(const std::vector<std::string>& path, Exchange& exchange) const {
  const auto found = files_.find(fmt::format("{}", fmt::join(path, "/")));
  if (found == files_.end()) return false;
  const File& file = found->second;
  exchange.set_header("Cache-Control", "no-cache");
  exchange.set_header("ETag", file.tag);
  const bool is_cached = exchange.header("If-None-Match") == file.tag;
  exchange.send(is_cached ? Status::not_modified : Status::ok, file.type,
                is_cached ? std::string_view() : file.bytes);
  return true;
}

}  // namespace kigata::server
