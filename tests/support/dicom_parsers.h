// The parts of the DICOM reader that are ours, with a sample for each. GDCM has its own process, so most of
// them take what its worker answers: a packed record.
#pragma once

#include <string_view>
#include <vector>

#include "host/base/files/input_file.h"
#include "tests/support/samples.h"

namespace kigata::test {

/// Their parsers' names all start with "dicom_".
std::vector<Sample> dicom_samples();

/// Throws InputError for input that is refused, and std::logic_error for a result that breaks an invariant.
void parse_dicom(std::string_view parser, const InputFile& file);

}  // namespace kigata::test
