#pragma once

#include "pipeline/core/stage.h"

namespace kigata {

/// A pipeline file as a list of stages with their options, checked whole. The files that options name have
/// absolute paths. Errors give the line.
Json read_recipe(const std::filesystem::path& path);

/// From reading the input on.
std::vector<Step> steps_of(const Json& recipe);

/// Changes with the options, the files that they name, and Kigata's version.
std::string recipe_key(const Json& recipe);

}  // namespace kigata
