#pragma once

#include <filesystem>
#include <string>

#include "pipeline/core/data.h"

namespace kigata {

/// The input's name without its extensions: "knee" for "scans/knee.nii.gz".
std::string input_name(const std::filesystem::path& input);

/// `pattern` with `{name}` and `{label}` filled in. Refuses a path that is the input itself.
std::filesystem::path output_path(const std::filesystem::path& pattern, const Context& context,
                                  const std::string& label = "");

/// As `output_path`, and made if it is not there.
std::filesystem::path output_folder(const std::filesystem::path& pattern, const Context& context);

/// For a path that is already filled in, such as one in an `output_folder`.
std::filesystem::path checked_output(const std::filesystem::path& filled, const Context& context);

void make_folder(const std::filesystem::path& folder);

void write_text_file(const std::filesystem::path& path, std::string_view text);

/// Lists a finished file under `outputs`.
void report_output(const std::filesystem::path& path, Context& context);

}  // namespace kigata
