// From a volume to a finished mesh: decides between a threshold and labels, then extracts, smooths, cleans up
// and simplifies.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "host/methods/clean/clean_up.h"
#include "host/methods/simplify/simplify.h"
#include "host/methods/surface/extract.h"
#include "host/methods/surface/label_masks.h"
#include "kernels/relax/smoothing_options.h"

namespace kigata {

enum class SurfaceSmoothing : uint8_t {
  automatic,  ///< `keep_volume` for masks and labels, whose surfaces are terraced; otherwise none.
  none,
  keep_volume,  ///< See `smooth_voxel_surface`.
  relax,        ///< The relaxation of Nagae, Agui and Nagahashi, which needs the whole volume.
};

/// What to make of a volume. At most one of `iso` and `label` is given.
struct SurfaceRecipe {
  std::string iso;    ///< As for `choose_level`.
  std::string label;  ///< As for `label_masks`. With neither, a label map gives all its labels.
  Space space = Space::lps;
  SurfaceSmoothing smoothing = SurfaceSmoothing::automatic;
  int smoothing_rounds = SmoothingOptions{}.rounds;
  bool polygons = false;  ///< Also give the native faces. Not with clean-up or simplifying.
  CleanUp clean_up;
  std::optional<SimplifyGoal> simplify;
};

/// What is to be meshed: one level of a volume, or some of its labels.
using SurfaceSource = std::variant<Level, std::vector<LabelMask>>;

/// Throws InputError for a single slice, and where the recipe does not suit what the values mean.
SurfaceSource choose_surface_source(VolumePtr volume, const SurfaceRecipe& recipe, Job& job);

/// Whether the recipe does nothing that needs the whole mesh, so that `stream_surface` gives all that it
/// asks.
bool can_stream(const Level& level, const SurfaceRecipe& recipe);

/// A closed, outward 2-manifold in the recipe's space. Labels become named, coloured parts, in their order.
Mesh make_surface(const SurfaceSource& source, const SurfaceRecipe& recipe, Job& job);

struct LabelVolume {
  int64_t value = 0;
  std::string name;
  double volume = 0;  ///< That its part encloses, in cubic millimetres.
};

/// Of the mesh that `make_surface` made of `masks`. A label of which clean-up left nothing is not listed.
std::vector<LabelVolume> measure_labels(const Mesh& mesh, const std::vector<LabelMask>& masks);

}  // namespace kigata
