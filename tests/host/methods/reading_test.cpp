// How often, and how early, a volume's slices are read on the way to a surface.
#include <algorithm>
#include <atomic>
#include <cmath>
#include <memory>
#include <thread>
#include <vector>

#include "host/base/feedback/errors.h"
#include "host/geometry/volume/slabs.h"
#include "host/geometry/volume/views.h"
#include "host/methods/surface/early_pieces.h"
#include "host/methods/surface/extract.h"
#include "host/methods/surface/metal_watch.h"
#include "host/methods/surface/source.h"
#include "host/methods/surface/triangle_estimate.h"
#include "kernels/core/thread_limit.h"
#include "tests/support/expectations.h"
#include "tests/support/generators.h"

namespace kigata::test {
namespace {

enum class Stored : uint8_t { plain, series, stream };

/// Stands for a file, and counts the slices that reading it would decode.
class CountedFile final : public Volume {
 public:
  CountedFile(VolumePtr source, Stored stored)
      : Volume(source->header()), source_(std::move(source)), stored_(stored) {}

  void read(uint32_t first, std::span<std::byte> slices) override {
    const auto end = static_cast<uint32_t>(first + slices.size() / header().slice_bytes());
    if (end > damaged_from) throw InputError("damaged");
    source_->read(first, slices);
    decoded += end - (stored_ != Stored::stream ? first : (first < next_ ? 0 : next_));
    next_ = end;
  }

  bool is_sequential() const override { return stored_ == Stored::stream; }
  uint32_t slices_per_decode() const override { return stored_ == Stored::plain ? 0 : 1; }

  std::atomic<uint32_t> decoded = 0;
  uint32_t damaged_from = UINT32_MAX;

 private:
  VolumePtr source_;
  Stored stored_;
  uint32_t next_ = 0;
};

constexpr uint32_t rod_slices = 100;

/// A rod of flesh in air, with a tube of bone in it.
VolumePtr ct_of_a_rod() {
  return sampled(
      centred_grid({24, 24, rod_slices}),
      [](Vec3d p) {
        const double radius = std::hypot(p.x, p.y);
        return (radius > 10 ? -1000 : (radius > 2 && radius < 4 ? 900 : 40)) + 10 * std::sin(7 * p.x + p.y);
      },
      VoxelType::int16);
}

uint32_t slices_decoded_for(SurfaceRecipe recipe, Stored stored) {
  Job job;
  const auto file = std::make_shared<CountedFile>(ct_of_a_rod(), stored);
  const auto watch = std::make_shared<MetalWatch>(file);
  Level level = std::get<Level>(choose_surface_source(watch, recipe, job));
  EXPECT_LT(file->decoded, rod_slices / 4) << "before the meshing starts";
  choose_pieces_early(level, recipe, job);
  extract_surface(level, {}, job);
  watch->objects(job);
  return file->decoded;
}

TEST(Reading, DecodesEachSliceOnceForTheThresholdThePiecesTheMetalAndTheSurface) {
  const CleanUp pieces{.pieces = {.keep_at = Vec3d{}, .fill_cavities = true}};
  EXPECT_EQ(slices_decoded_for({.iso = "bone", .clean_up = pieces}, Stored::stream), rod_slices);
  EXPECT_EQ(slices_decoded_for({.iso = "226", .clean_up = pieces}, Stored::stream), rod_slices);
  EXPECT_EQ(slices_decoded_for({.iso = "226", .clean_up = pieces}, Stored::series), rod_slices);
  const CleanUp crop{.crop = Box{{-9, -9, 0}, {9, 9, 20}}};
  EXPECT_EQ(slices_decoded_for({.iso = "226", .clean_up = crop}, Stored::stream), rod_slices);
}

TEST(Reading, FindsMetalInTheLastColumnsWhicheverWayTheValuesRun) {
  for (const double slope : {1.0, -1.0}) {
    const VolumePtr stored = sampled(
        centred_grid({70, 20, 20}), [&](Vec3d p) { return slope * (ball(4, {30, 0, 0})(p) > 0 ? 3071 : 40); },
        VoxelType::int16);
    VolumeHeader header = stored->header();
    header.rescale.slope = slope;
    Job job;
    const std::vector<MetalObject> metal = find_metal(*with_header(stored, header), job);
    ASSERT_EQ(metal.size(), 1U);
    EXPECT_NEAR(metal[0].volume / ball_volume(4), 1, 0.1);
    EXPECT_NEAR(metal[0].centre.x, 30, 0.2);
  }
}

RC_GTEST_PROP(Reading, AheadGivesEachSliceInOrder, ()) {
  const VolumePtr volume = any_volume();
  const size_t slice_bytes = volume->header().slice_bytes();
  const bool overlaps = any_below(2) == 0;
  CountedFile file(volume, static_cast<Stored>(any_below(3)));
  Job job;
  job.memory = (4 + any_below(40)) * slice_bytes;
  uint32_t end = 0;
  with_thread_limit(1 + any_below(3), [&] {
    for_each_slab(file, overlaps ? SlabOverlap::one_slice : SlabOverlap::none, job, "",
                  [&](const Slab& slab) {
                    RC_ASSERT(slab.first == (overlaps && end > 0 ? end - 1 : end));
                    RC_ASSERT(slab.voxels ==
                              volume->voxels()->share(slab.first * slice_bytes, slab.count * slice_bytes));
                    end = slab.first + slab.count;
                  });
  });
  RC_ASSERT(end == volume->geometry().size.z);
  RC_ASSERT(file.decoded.load() == end);
}

TEST(Reading, DecodesTheNextSlabDuringTheWorkOnThisOne) {
  CountedFile file(ct_of_a_rod(), Stored::stream);
  Job job;
  job.memory = 80 * file.header().slice_bytes();
  with_thread_limit(2, [&] {
    for_each_slab(file, SlabOverlap::none, job, "", [&](const Slab& slab) {
      // Without a reader beside it, this would wait until the test is timed out.
      while (file.decoded < std::min(slab.first + slab.count + 1, rod_slices)) std::this_thread::yield();
    });
  });
}

TEST(Reading, ReportsDamageThatItMeetsAhead) {
  const auto file = std::make_shared<CountedFile>(ct_of_a_rod(), Stored::stream);
  file->damaged_from = 50;
  Job job;
  job.memory = 160 * file->header().slice_bytes();
  with_thread_limit(2, [&] {
    EXPECT_EQ(refusal_of([&] { stream_surface({file, 226}, job, [](const MeshPiece&) {}); }), "damaged");
  });
}

TEST(Refusal, OfAMeshTooLargeToHoldComesFromASample) {
  // The first half is empty, so meshing in order would find out late.
  const VolumePtr volume = sampled(
      Geometry::regular({12, 12, 2000}, {}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}),
      [](Vec3d p) { return p.z < 1000 ? 0 : std::fmod(p.x + p.y + p.z, 2); }, VoxelType::uint8);
  const auto file = std::make_shared<CountedFile>(volume, Stored::plain);
  Job job;
  job.memory = 16 << 20;
  EXPECT_THAT(refusal_of([&] { extract_surface({file, 0.5}, {}, job); }), HasSubstr("raise --memory"));
  EXPECT_LE(file->decoded, 16U + 256);
}

RC_GTEST_PROP(Refusal, NeverRestsOnMoreTrianglesThanThereAre, ()) {
  const double period = 2 + any_below(70);
  const double filled = 1 + any_below(static_cast<uint32_t>(period));
  const VolumePtr volume = sampled(
      Geometry::regular({4, 4, 257 + any_below(600)}, {}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}),
      [&](Vec3d p) { return std::fmod(p.z, period) < filled ? std::fmod(p.x + p.y + p.z, 2) : 0; },
      VoxelType::uint8);
  RC_ASSERT(!surely_exceeds({volume, 0.5}, surface_of(*volume, 0.5).triangle_count()));
}

}  // namespace
}  // namespace kigata::test
