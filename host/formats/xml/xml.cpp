#include "host/formats/xml/xml.h"

#include <algorithm>

#include "host/base/process/module.h"

namespace kigata {

std::string_view XmlElement::attribute(std::string_view key, std::string_view fallback) const {
  const auto found = attributes.find(key);
  return found == attributes.end() ? fallback : found->second;
}

const XmlElement* XmlElement::child(std::string_view child_name) const {
  const auto found = std::ranges::find(children, child_name, &XmlElement::name);
  return found == children.end() ? nullptr : &*found;
}

std::vector<const XmlElement*> XmlElement::descendants(std::string_view wanted) const {
  std::vector<const XmlElement*> found;
  for (const XmlElement& element : children) {
    if (element.name == wanted) found.push_back(&element);
    const std::vector<const XmlElement*> deeper = element.descendants(wanted);
    found.insert(found.end(), deeper.begin(), deeper.end());
  }
  return found;
}

XmlElement parse_xml(std::string_view text) { return load_module<XmlModule>().parse(text); }

}  // namespace kigata
