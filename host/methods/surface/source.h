// Decides what is to be meshed, a threshold or labels, and prepares the grey values for it.
#pragma once

#include <variant>

#include "host/methods/surface/recipe.h"

namespace kigata {

/// What is to be meshed: one level of a volume, or some of its labels. It is in the recipe's space.
using SurfaceSource = std::variant<Level, LabelMasks>;

/// Throws InputError for a single slice, and where the recipe does not suit what the values mean.
SurfaceSource choose_surface_source(VolumePtr volume, const SurfaceRecipe& recipe, Job& job);

}  // namespace kigata
