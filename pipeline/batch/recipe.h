// Reads a pipeline file into a recipe: a JSON list with an object for each stage, which has the stage's name
// under "use", and its options. The server's jobs have the same form.
#pragma once

#include "pipeline/core/stage.h"

namespace kigata {

/// Reads a pipeline file and checks all of it, so that a mistake shows before any work is done. Files that
/// options name are made absolute. Throws InputError with the file and the line.
Json read_recipe(const std::filesystem::path& path);

/// Configures each stage of a checked recipe. If the first needs data, a `read` step is put before it.
std::vector<Step> steps_of(const Json& recipe);

/// A hash that changes whenever the results might: with the options, the contents of the files that they
/// name, and Kigata's version.
std::string recipe_key(const Json& recipe);

}  // namespace kigata
