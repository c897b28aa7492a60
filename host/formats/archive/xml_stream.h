// XML read as a stream of events, for documents such as 3MF's that are too large to hold as a tree.
#pragma once

#include <optional>
#include <string_view>

#include "host/base/files/input_file.h"

namespace kigata {

/// A start tag. It is valid only during the call that is given it.
struct XmlElement {
  std::string_view name;          ///< Without its namespace prefix.
  const char* const* attributes;  ///< Names and values in turn, and then a null pointer.

  /// The value of the attribute whose name, without any prefix, is `wanted`.
  std::optional<std::string_view> attribute(std::string_view wanted) const;
};

/// Takes a document's events in order. All text is UTF-8. Any function may throw, which ends the reading.
class XmlHandler {
 public:
  XmlHandler() = default;
  XmlHandler(const XmlHandler&) = delete;
  XmlHandler& operator=(const XmlHandler&) = delete;
  virtual ~XmlHandler() = default;

  virtual void start(const XmlElement& element) = 0;
  virtual void end() {}

  /// One run of text may arrive in several pieces.
  virtual void text(std::string_view /*piece*/) {}
};

/// Throws InputError if the file is not well-formed, nests more than 100 deep, or has a DOCTYPE, whose
/// entities could make a small file endless.
void parse_xml(const InputFile& file, XmlHandler& handler);

/// "m:color" gives "color".
inline std::string_view without_prefix(std::string_view name) { return name.substr(name.rfind(':') + 1); }

/// The part that needs Expat, loaded on first use.
struct XmlStreamModule {
  static constexpr const char* name = "xml_stream";

  decltype(&parse_xml) parse;
};

}  // namespace kigata
