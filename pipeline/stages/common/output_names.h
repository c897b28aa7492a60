// Where a stage's outputs go: fills in the patterns of their names, makes their folders, and protects the
// input.
#pragma once

#include <filesystem>
#include <string>

#include "pipeline/core/data.h"

namespace kigata {

/// The input's name without its extensions: "knee" for "scans/knee.nii.gz".
std::string input_name(const std::filesystem::path& input);

/// `pattern` with `{name}` and `{label}` filled in, under the context's output root if it has one. The result
/// is checked as by `checked_output`.
std::filesystem::path output_path(const std::filesystem::path& pattern, const Context& context,
                                  const std::string& label = "");

/// As `output_path`, for a folder, which it makes if it is missing.
std::filesystem::path output_folder(const std::filesystem::path& pattern, const Context& context);

/// Returns `filled`, a path that needs no filling in, such as one in an `output_folder`. Throws InputError if
/// it is the input itself. If the context has an output root, it makes the path's folder.
std::filesystem::path checked_output(const std::filesystem::path& filled, const Context& context);

/// Makes a folder and its parents. Throws InputError if that fails, or if a confined process may not write
/// there.
void make_folder(const std::filesystem::path& folder);

/// Writes a file that appears whole or not at all.
void write_text_file(const std::filesystem::path& path, std::string_view text);

/// Lists a finished file under `outputs` in the report.
void report_output(const std::filesystem::path& path, Context& context);

}  // namespace kigata
