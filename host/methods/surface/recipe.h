// What to make of a volume: the choices of the `surface` stage.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "host/methods/clean/clean_up.h"
#include "host/methods/simplify/simplify.h"
#include "host/methods/surface/label_masks.h"
#include "kernels/relax/smoothing_options.h"

namespace kigata {

enum class SurfaceSmoothing : uint8_t {
  automatic,  ///< `keep_volume` for masks and labels, whose surfaces are terraced; otherwise none.
  none,
  keep_volume,  ///< See `smooth_voxel_surface`, and for thick slices `with_slices_between`.
  relax,        ///< The relaxation of Nagae, Agui and Nagahashi, which needs the whole volume.
};

/// `label` goes with none of the four members after it.
struct SurfaceRecipe {
  std::string label;       ///< As for `label_masks`. Without it and `iso`, a label map gives all its labels.
  std::string iso;         ///< As for `choose_level`.
  bool no_table = false;   ///< See `without_table`.
  bool thin_bone = false;  ///< See `raise_thin_bone`. Not with a range for `iso`.
  std::optional<LabelMasks> within;  ///< The region to keep, in LPS: all these labels together.
  Space space = Space::lps;
  SurfaceSmoothing smoothing = SurfaceSmoothing::automatic;
  int smoothing_rounds = SmoothingOptions{}.rounds;
  bool polygons = false;  ///< Also give the native faces. Not with clean-up or simplifying.
  CleanUp clean_up;
  std::optional<SimplifyGoal> simplify;
  bool no_crossings = false;  ///< No step may leave any. It must agree with `simplify->avoids_crossings`.
};

}  // namespace kigata
