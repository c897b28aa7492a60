#include "pipeline/stages/common/shared_options.h"
#include "host/base/feedback/errors.h"

namespace kigata {

CleanUp CleanOptions::steps() const {
  CleanUp steps{
      std::nullopt, {keep_largest, keep_at, drop_below, fill_cavities}, close_gaps, min_wall, voxel};
  if (!crop.empty()) steps.crop = box_from(crop);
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
           {"no_crossings", "", "Guarantee that no triangle of the result passes through another"});
}

Plane plane_from(std::span<const double> numbers) {
  const Vec3d normal = numbers.size() >= 6 ? normalized(Vec3d{numbers[3], numbers[4], numbers[5]}) : Vec3d{};
  if (!(length(normal) > 0))
    throw NamedInputError("--plane takes a point and a normal that is not zero: X,Y,Z,NX,NY,NZ.");
  return {normal, dot(normal, Vec3d{numbers[0], numbers[1], numbers[2]})};
}

Box box_from(std::span<const double> numbers) {
  return Box{}
      .with(Vec3d{numbers[0], numbers[1], numbers[2]})
      .with(Vec3d{numbers[3], numbers[4], numbers[5]});
}

Option view_option() {
  return {"view", "AZIMUTH,ELEVATION", "Degrees from the front, towards the patient's left and up", -360, 360,
          2};
}

Option voxel_option() {
  return {"voxel", "MM", "The level set's voxel size. Default: about a 500th of the diagonal", 1e-6, 1e4};
}

}  // namespace kigata
