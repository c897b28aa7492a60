// Feeds a file to Expat block by block, and passes its callbacks on to an XmlHandler.
#include <expat.h>

#include <algorithm>
#include <exception>
#include <memory>
#include <new>
#include <vector>

#include "host/base/feedback/errors.h"
#include "host/formats/archive/xml_stream.h"
#include "kernels/core/module_entry.h"

namespace kigata {
namespace {

class ExpatReader {
 public:
  explicit ExpatReader(XmlHandler& handler) : handler_(handler) {
    if (!parser_) throw std::bad_alloc();
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(parser_.get(), on_start, on_end);
    XML_SetCharacterDataHandler(parser_.get(), on_text);
    XML_SetStartDoctypeDeclHandler(parser_.get(), on_doctype);
  }

  void read(const InputFile& file) {
    constexpr uint64_t block_bytes = uint64_t{1} << 20;
    std::vector<char> block;
    uint64_t done = 0;
    do {
      block.resize(std::min(block_bytes, file.size() - done));
      file.read(done, std::as_writable_bytes(std::span(block)));
      done += block.size();
      const XML_Status status =
          XML_Parse(parser_.get(), block.data(), static_cast<int>(block.size()), done == file.size() ? 1 : 0);
      if (failure_) std::rethrow_exception(failure_);
      if (status != XML_STATUS_OK) fail();
    } while (done < file.size());
  }

 private:
  [[noreturn]] void fail() const {
    const XML_Error error = XML_GetErrorCode(parser_.get());
    if (error == XML_ERROR_NO_MEMORY) throw std::bad_alloc();
    if (error == XML_ERROR_UNKNOWN_ENCODING)
      throw InputError("its XML is in an encoding that cannot be read. Export it in UTF-8.");
    throw damaged("its XML breaks off on line {} ({})", XML_GetCurrentLineNumber(parser_.get()),
                  XML_ErrorString(error));
  }

  /// Exceptions must not pass through Expat, so the first waits in `failure_`.
  static void guarded(void* self, const auto& work) noexcept {
    auto& reader = *static_cast<ExpatReader*>(self);
    try {
      if (!reader.failure_) work(reader);
    } catch (...) {
      reader.failure_ = std::current_exception();
      XML_StopParser(reader.parser_.get(), XML_FALSE);
    }
  }

  static void on_start(void* self, const char* name, const char** attributes) {
    guarded(self, [&](ExpatReader& reader) {
      constexpr int deepest = 100;
      if (++reader.depth_ > deepest) throw InputError("its XML is nested more than {} deep.", int{deepest});
      reader.handler_.start({without_prefix(name), attributes});
    });
  }

  static void on_end(void* self, const char* /*name*/) {
    guarded(self, [](ExpatReader& reader) {
      --reader.depth_;
      reader.handler_.end();
    });
  }

  static void on_text(void* self, const char* text, int size) {
    guarded(self, [&](ExpatReader& reader) { reader.handler_.text({text, static_cast<size_t>(size)}); });
  }

  static void on_doctype(void* self, const char* /*name*/, const char* /*system_id*/,
                         const char* /*public_id*/, int /*has_subset*/) {
    guarded(self, [](ExpatReader& /*reader*/) {
      throw InputError("its XML has a DOCTYPE, which the format forbids. Export it again.");
    });
  }

  XmlHandler& handler_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_{XML_ParserCreate(nullptr), XML_ParserFree};
  std::exception_ptr failure_;
  int depth_ = 0;
};

void parse_with_expat(const InputFile& file, XmlHandler& handler) { ExpatReader(handler).read(file); }

}  // namespace
}  // namespace kigata

KIGATA_EXPORT_MODULE(kigata::XmlStreamModule{kigata::parse_with_expat})
