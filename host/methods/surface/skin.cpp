#include "host/methods/surface/skin.h"

#include "host/methods/surface/early_pieces.h"
#include "host/methods/surface/extract.h"
#include "host/methods/surface/smooth.h"
#include "kernels/relax/smoothing_options.h"

namespace kigata {

Mesh extract_skin(const VolumePtr& volume, Job& job) {
  Level level = choose_level(volume, "", job, "skin");
  // In an MR, Otsu's threshold lies among the tissues, and would leave holes in the skin.
  if (level.chosen_by != "skin" && !level.mask_volume && level.iso > 0)
    level = choose_level(volume, std::to_string(level.iso / 2), job);
  Mesh outside =
      extract_surface(with_chosen_pieces(level, {.keep_largest = true, .fill_cavities = true}, job), {}, job);
  outside.space = Space::lps;
  return smooth_voxel_surface(std::move(outside), volume->geometry(), SmoothingOptions{}.rounds, std::nullopt,
                              job);
}

}  // namespace kigata
