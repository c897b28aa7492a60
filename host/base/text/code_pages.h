// Text in a legacy code page, as Excel's "CSV", older Notepads and many scanners' programs save it. Such a
// file does not say which page it is in.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

namespace kigata {

/// The pages that Windows, DOS and classic Mac OS save text in, by iconv's names. For a caller that can tell
/// which reading is the right one, as by whether it names a file.
inline constexpr std::array legacy_code_pages{"CP932",  "CP1252", "CP936",     "CP949",  "CP950",  "CP1250",
                                              "CP1251", "CP1253", "CP1254",    "CP1255", "CP1256", "CP1257",
                                              "CP1258", "CP874",  "MACINTOSH", "CP850"};

/// `bytes` as UTF-8, or nothing if they are not valid in `code_page` or the system lacks it.
std::optional<std::string> from_code_page(std::string_view bytes, const char* code_page);

/// `bytes` as UTF-8, if they are UTF-8 already, or plainly Japanese in Shift JIS, or plainly a Western
/// language in Windows-1252. Otherwise nothing, since the other pages cannot be told apart by their bytes.
std::optional<std::string> from_evident_code_page(std::string_view bytes);

}  // namespace kigata
