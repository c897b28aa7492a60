// Users' text on its way into XML or HTML.
#pragma once

#include <string>
#include <string_view>

namespace kigata {

/// `text` made safe for the content or a quoted attribute of XML and HTML. What XML 1.0 cannot hold at all is
/// replaced: a control character by a space, and a byte that is not UTF-8 by U+FFFD.
std::string escape_markup(std::string_view text);

}  // namespace kigata
