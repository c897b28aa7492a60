// The search for metal and the removal of the table, on volumes that come a slab at a time.
#include "host/methods/metal/metal.h"

#include <algorithm>
#include <cmath>

#include "host/geometry/volume/views.h"
#include "host/methods/segment/body.h"
#include "tests/support/expectations.h"
#include "tests/support/phantoms.h"

namespace kigata::test {
namespace {

constexpr Vec3d steel_ball{6, -4, 3};

/// A limb with a steel ball in it, over a table.
VolumePtr limb_with_steel() {
  return sampled(
      centred_grid({100, 110, 60}, 0.5),
      [](Vec3d p) {
        if (length(p - steel_ball) < 4) return 3071.0;
        return std::abs(p.y - 22) < 2 ? 500
                                      : std::clamp(-500 + 400 * (16 - std::hypot(p.x, p.y)), -1000.0, 40.0);
      },
      VoxelType::int16);
}

TEST(Metal, OverlappingSlabsFindWhatOnePassDoes) {
  const VolumePtr ct = limb_with_steel();
  Job job;
  const std::vector<MetalObject> whole = find_metal(*ct, job);
  ASSERT_EQ(whole.size(), 1U);
  EXPECT_LT(length(whole[0].centre - steel_ball), 0.1);
  EXPECT_NEAR(whole[0].volume / ball_volume(4), 1, 0.03);

  job.memory = 16 * ct->header().slice_bytes();
  MetalSearch search(ct->header());
  for_each_slab(*cropped_view(ct, {{}, ct->geometry().size}), SlabOverlap::one_slice, job, "",
                [&](const Slab& slab) { search.add(slab); });
  EXPECT_TRUE(search.objects(job).at(0).runs == whole[0].runs);
}

TEST(Metal, BrightPaddingIsNone) {
  const VolumePtr ct = limb_with_steel();
  VolumeHeader header = ct->header();
  header.padding = Interval{3071, 3071};
  Job job;
  EXPECT_THAT(find_metal(*with_header(ct, header), job), IsEmpty());
}

TEST(Body, SkinStaysWhereItWasWithoutTheTable) {
  const VolumePtr ct = limb_with_steel();
  Job job;
  job.memory = 16 * ct->header().slice_bytes();
  EXPECT_THAT(refusal_of([&] { return find_body(*ct, job); }), HasSubstr("--memory"));
  job.memory = 80 * ct->header().slice_bytes();
  const VolumePtr streamed = cropped_view(ct, {{}, ct->geometry().size});
  const Mesh skin = surface_of(*load_volume(without_table(streamed, job)), -500);
  const VolumePtr above_table = load_volume(cropped_view(ct, {{}, {100, 92, 60}}));
  EXPECT_TRUE(are_identical(skin, surface_of(*above_table, -500)));
}

}  // namespace
}  // namespace kigata::test
