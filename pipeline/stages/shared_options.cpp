#include "pipeline/stages/shared_options.h"

namespace kigata {

CleanUp CleanOptions::steps() const {
  CleanUp steps{
      std::nullopt, {keep_largest, keep_at, drop_below, fill_cavities}, close_gaps, min_wall, voxel};
  if (!crop.empty())
    steps.crop = Box{}.with(Vec3d{crop[0], crop[1], crop[2]}).with(Vec3d{crop[3], crop[4], crop[5]});
  return steps;
}

OptionTable<CleanOptions> clean_options() {
  return OptionTable<CleanOptions>()
      .add(&CleanOptions::crop,
           {"crop", "X,Y,Z:X,Y,Z", "Keep what is in the box between two corners, and cap the cuts", -1e9, 1e9,
            6})
      .add(&CleanOptions::keep_largest, {"keep_largest", "", "Keep only the largest piece"})
      .add(&CleanOptions::keep_at,
           {"keep_at", "X,Y,Z", "Keep only the piece at or nearest this point", -1e9, 1e9})
      .add(&CleanOptions::drop_below, {"drop_below", "ML", "Drop pieces of less volume", 0, 1e9})
      .add(&CleanOptions::fill_cavities,
           {"fill_cavities", "", "Fill closed cavities; holes that go through stay"})
      .add(&CleanOptions::close_gaps, {"close_gaps", "MM", "Close gaps and holes up to this wide", 1e-6, 1e4})
      .add(&CleanOptions::min_wall, {"min_wall", "MM", "Thicken what is thinner than this", 1e-6, 1e4})
      .add(&CleanOptions::voxel, voxel_option());
}

OptionTable<SimplifyOptions> simplify_options() {
  return OptionTable<SimplifyOptions>()
      .add(&SimplifyOptions::triangles, {"triangles", "N", "Simplify to at most this many triangles", 1})
      .add(&SimplifyOptions::error,
           {"error", "MM", "Simplify, but move the surface no further than this", 1e-9, 1e6})
      .add(&SimplifyOptions::no_crossings,
           {"no_crossings", "", "Simplify without making any triangle pass through another; slower"});
}

Option voxel_option() {
  return {"voxel", "MM", "The level set's voxel size. Default: about a 500th of the diagonal", 1e-6, 1e4};
}

}  // namespace kigata
