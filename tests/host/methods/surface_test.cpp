#include "host/geometry/volume/views.h"
#include "host/methods/surface/extract.h"
#include "host/methods/surface/label_masks.h"
#include "tests/support/expectations.h"
#include "tests/support/generators.h"

namespace kigata::test {
namespace {

/// The same voxels, but only to be had slab by slab.
VolumePtr on_demand(const VolumePtr& volume) {
  return cropped_view(volume, {{0, 0, 0}, volume->geometry().size});
}

RC_GTEST_PROP(Slabs, GiveTheSameMeshAsTheWholeVolume, ()) {
  const VolumePtr volume = any_volume();
  Job job;
  job.memory = 2 * polygonize_bytes_per_triangle * 12 * (volume->geometry().size.x + 1) *
               (volume->geometry().size.y + 1);
  const Mesh pieces =
      collect([&](const PieceSink& sink) { stream_surface({on_demand(volume), 1}, job, sink); }, UINT64_MAX);
  RC_ASSERT(are_identical(pieces, surface_of(*volume, 1)));
}

TEST(Slabs, StreamACheckerboardOrRefuseIt) {
  const Geometry geometry = Geometry::regular({40, 40, 40}, {}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1});
  const Level level{
      sampled(geometry, [](Vec3d p) { return std::fmod(p.x + p.y + p.z, 2); }, VoxelType::uint8), 0.5};
  Job job;
  job.memory = 1 << 20;
  size_t largest_piece = 0;
  const SurfaceTotals totals = stream_surface(level, job, [&](const MeshPiece& piece) {
    largest_piece = std::max(largest_piece, piece.mesh.triangle_count());
  });
  EXPECT_EQ(totals.triangles, 8U * 32'000);
  EXPECT_LE(largest_piece * polygonize_bytes_per_triangle, job.memory);
  EXPECT_THAT(refusal_of([&] { extract_surface(level, {}, job); }), HasSubstr("too many to work on"));
  job.memory = 1 << 16;
  EXPECT_THAT(refusal_of([&] { stream_surface(level, job, [](const MeshPiece&) {}); }),
              HasSubstr("too intricate"));
}

VolumePtr two_tissues(double outer, double inner) {
  return sampled(centred_grid({24, 24, 24}),
                 [&](Vec3d p) { return (length(p) < 8 ? inner : outer) + 10 * std::sin(7 * p.x + p.y); });
}

TEST(Level, IsBoneForACtAndOtsusForAnythingElse) {
  Job job;
  EXPECT_EQ(choose_level(two_tissues(-1000, 800), "", job).iso, bone_hounsfield);
  const Level other = choose_level(two_tissues(50, 150), "", job);
  EXPECT_EQ(other.chosen_by, "auto");
  EXPECT_TRUE(other.iso >= 60 && other.iso <= 140) << other.iso;
}

TEST(Level, WarnsOfAPresetOnValuesThatAreNotHounsfieldUnits) {
  Job job;
  choose_level(two_tissues(50, 500), "bone",
               job);  // Muscle and bone, in a CT that is cropped to hold no air.
  EXPECT_TRUE(job.feedback.warnings().empty());
  choose_level(two_tissues(200, 900), "bone", job);
  EXPECT_THAT(job.feedback.warnings(), Contains(HasSubstr("assumes Hounsfield units")));
}

TEST(Level, ThatFindsNothingGivesTheRange) {
  Job job;
  const VolumePtr volume = volume_of(centred_grid({2, 1, 2}), VoxelType::int16, {-5, 0, 17, 3});
  EXPECT_THAT(refusal_of([&] { extract_surface(choose_level(volume, "18", job), {}, job); }),
              HasSubstr("from -5 to 17"));
}

TEST(Level, FollowsANegativeSlope) {
  Job job;
  const VolumePtr stored =
      sampled(centred_grid({20, 20, 20}), [](Vec3d p) { return 100 * length(p); }, VoxelType::int16);
  VolumeHeader header = stored->header();
  header.rescale = {-0.01, 10};
  EXPECT_NEAR(measure(extract_surface(choose_level(with_header(stored, header), "2", job), {}, job)).volume /
                  ball_volume(8),
              1, 0.02);
}

TEST(Labels, AreEachCroppedToTheirOwnExtent) {
  Job job;
  const VolumePtr map = sampled(
      centred_grid({60, 60, 60}),
      [](Vec3d p) { return ball(4, {20, 0, 0})(p) > 0 ? 7 : (ball(6)(p) > 0 ? 300 : 0); }, VoxelType::uint16);
  const auto [geometry, masks] = label_masks(map, "all", job);
  ASSERT_EQ(masks.size(), 2U);
  EXPECT_EQ(masks[0].value, 7);
  const Level level = level_of(masks[0], geometry);
  EXPECT_LE(level.volume->geometry().size.voxels(), 1000U);
  EXPECT_NEAR(bounding_box(extract_surface(level, {}, job).points).centre().x, 20, 0.5);
  EXPECT_THAT(refusal_of([&] { label_masks(map, "8", job); }), HasSubstr("Its labels are 7, 300"));
}

}  // namespace
}  // namespace kigata::test
