#include "host/formats/archive/xml_stream.h"

#include "host/base/process/module.h"

namespace kigata {

std::optional<std::string_view> XmlElement::attribute(std::string_view wanted) const {
  for (const char* const* pair = attributes; *pair != nullptr; pair += 2) {
    if (without_prefix(pair[0]) == wanted) return pair[1];
  }
  return std::nullopt;
}

void parse_xml(const InputFile& file, XmlHandler& handler) {
  load_module<XmlStreamModule>().parse(file, handler);
}

}  // namespace kigata
