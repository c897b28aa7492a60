#pragma once

#include <string>

#include "host/base/files/input_file.h"

namespace kigata::dicom {

/// The answer to `describe_file`. It does not read the pixels.
std::string describe(const InputFile& file);

/// An IdentityRecord.
std::string identify(const InputFile& file);

}  // namespace kigata::dicom
