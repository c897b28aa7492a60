// The module that parses XML with pugixml.
#include <new>
#include <pugixml.hpp>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/formats/xml/xml.h"
#include "kernels/core/module_entry.h"

namespace kigata {
namespace {

/// The tree is walked by recursion, so its depth must be bounded. No format that we read goes past ten.
constexpr int deepest_nesting = 64;

XmlElement copy_of(const pugi::xml_node& node, int depth) {
  if (depth > deepest_nesting)
    throw InputError("its XML is nested over {} deep, which is the limit.", deepest_nesting);
  const std::string_view name = node.name();
  XmlElement element{std::string(name.substr(name.find(':') + 1))};
  for (const pugi::xml_attribute& attribute : node.attributes())
    element.attributes.emplace(attribute.name(), attribute.value());
  for (const pugi::xml_node& child : node.children()) {
    if (child.type() == pugi::node_element) {
      element.children.push_back(copy_of(child, depth + 1));
    } else {
      element.text += child.value();
    }
  }
  return element;
}

XmlElement parse(std::string_view text) {
  pugi::xml_document document;
  const pugi::xml_parse_result result =
      document.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
  if (result.status == pugi::status_out_of_memory) throw std::bad_alloc();
  if (!result)
    throw damaged("its XML is not valid at byte {}: {}", result.offset, lower_case(result.description()));
  return copy_of(document.document_element(), 1);
}

}  // namespace
}  // namespace kigata

KIGATA_EXPORT_MODULE(kigata::XmlModule{kigata::parse})
