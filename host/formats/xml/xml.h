// XML as a plain tree, for the formats that keep their metadata in it. pugixml does the parsing, in a module
// that is loaded on first use. It expands no entity but XML's own five, and opens no other file.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace kigata {

struct XmlElement {
  std::string name;  ///< Without its namespace prefix.
  std::map<std::string, std::string, std::less<>> attributes;
  std::string text;  ///< Its own character data and CDATA, joined, as UTF-8.
  std::vector<XmlElement> children;

  /// The attribute's value, or `fallback` if the element has none of that name.
  std::string_view attribute(std::string_view key, std::string_view fallback = "") const;

  /// The first child of that name, or null.
  const XmlElement* child(std::string_view child_name) const;

  /// Every element of that name below this one, in the order of the text.
  std::vector<const XmlElement*> descendants(std::string_view wanted) const;
};

/// The root element of UTF-8 text. Throws InputError if it is not well-formed, or is nested over 64 deep.
XmlElement parse_xml(std::string_view text);

/// The part that needs pugixml.
struct XmlModule {
  static constexpr const char* name = "xml";

  decltype(&parse_xml) parse;
};

}  // namespace kigata
