// From what `kigata run` is given to the inputs of its batch.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "host/base/feedback/feedback.h"

namespace kigata {

/// The inputs that files, folders, globs and CSV lists stand for, each once and in order. `skipped` is a
/// folder not to look in. An argument that stands for nothing is refused, but a list's row may name a missing
/// file.
std::vector<std::filesystem::path> expand_inputs(const std::vector<std::string>& arguments,
                                                 const std::filesystem::path& skipped, Feedback& feedback);

}  // namespace kigata
