#pragma once

#include <optional>

#include "host/base/files/input_file.h"

namespace kigata::dicom {

/// For a file in the deflated transfer syntax, the same file in the plain one. GDCM's own inflation cannot
/// stop at a tag, and has no limit on size.
std::optional<InputFile> inflated_copy(const InputFile& file);

}  // namespace kigata::dicom
