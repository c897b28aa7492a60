// Decodes DICOM text: every Specific Character Set of PS3.3 C.12.1.1.2, with the ISO 2022 escape sequences of
// PS3.5 6.1.2.5. The tables are the C library's, which loads each only when it is needed.
#pragma once

#include <string>
#include <string_view>

namespace kigata::dicom {

/// In a person's name, "^" and "=" part the components, and each starts again in the first character set.
enum class TextType : bool { plain, person_name };

/// An element's `bytes` as UTF-8, without padding or control characters. `character_set` is the whole value
/// of Specific Character Set (0008,0005). Text in an unnamed or unknown set is taken as UTF-8 if it is valid
/// as that, and else as Latin-1. A byte that has no meaning becomes U+FFFD.
std::string decode_dicom_text(std::string_view bytes, std::string_view character_set,
                              TextType type = TextType::plain);

}  // namespace kigata::dicom
