#include "host/base/text/markup.h"

#include <cstdint>

#include "host/base/text/text.h"

namespace kigata {
namespace {

/// The five entities that XML predefines, by name: lib3mf, and so most slicers, refuse one given by number.
const char* entity_for(char c) {
  switch (c) {
    case '&':
      return "&amp;";
    case '<':
      return "&lt;";
    case '>':
      return "&gt;";
    case '"':
      return "&quot;";
    case '\'':
      return "&apos;";
    default:
      return nullptr;
  }
}

}  // namespace

std::string escape_markup(std::string_view text) {
  std::string escaped;
  for (const char c : printable(text, SIZE_MAX)) {
    if (const char* const entity = entity_for(c)) {
      escaped += entity;
    } else {
      escaped += c;
    }
  }
  return escaped;
}

}  // namespace kigata
