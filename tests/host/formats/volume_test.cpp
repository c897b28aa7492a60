#include "host/base/values/bytes.h"
#include "host/formats/volumes/open_volume.h"
#include "host/formats/volumes/write_volume.h"
#include "host/geometry/volume/views.h"
#include "tests/support/expectations.h"
#include "tests/support/generators.h"
#include "tests/support/samples.h"
#include "tests/support/temporary_folder.h"

namespace kigata::test {
namespace {

std::vector<float> real_values(const VolumePtr& volume) {
  std::vector<float> values(volume->geometry().size.voxels());
  real_view(volume)->read(0, std::as_writable_bytes(std::span(values)));
  return values;
}

TEST(VolumeReaders, ReadEverySample) {
  for (const auto& [parser, bytes] : volume_samples()) {
    const VolumePtr volume = parse_volume(parser, bytes);
    EXPECT_EQ(real_values(volume), (std::vector<float>{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11})) << parser;
    EXPECT_EQ(volume->geometry().position(2, 1, 1), (Vec3d{12, 22, 33})) << parser;
  }
}

RC_GTEST_PROP(VolumeWriters, GiveBackTheSameVoxelsInTheSamePlaces, ()) {
  const VolumePtr uneven = any_volume();
  VolumeHeader header = uneven->header();
  const Geometry& old = uneven->geometry();
  header.geometry =
      Geometry::regular(old.size, old.slice_origins[0], old.column_step, old.row_step, old.step_above);
  const TemporaryFolder folder;
  const auto path = folder / *rc::gen::element<std::string>("a.nii", "a.nii.gz", "a.nrrd", "a.mha");
  Job job;
  write_volume(with_header(uneven, header), path, job);

  const VolumePtr back = load_volume(open_volume(path, {}, job.feedback).volume);
  RC_ASSERT(bytes_in(*back->voxels()).compare(bytes_in(*uneven->voxels())) == 0);
  RC_ASSERT(length(back->geometry().position(9, 9, old.size.z - 1) -
                   header.geometry.position(9, 9, old.size.z - 1)) < 1e-3);
}

TEST(VolumeWriters, RefuseUnevenSlices) {
  Geometry geometry = centred_grid({2, 2, 4});
  geometry.slice_origins[3].z += 2;
  const TemporaryFolder folder;
  Job job;
  EXPECT_THAT(refusal_of([&] { write_volume(sampled(geometry, ball(1)), folder / "a.nii", job); }),
              HasSubstr("unevenly spaced"));
}

TEST(RawVoxels, AreReadOnlyWithALayoutThatFitsTheFile) {
  const TemporaryFolder folder;
  const auto path = folder.write("a.raw", std::string_view("\1\0\0\2\xFF\xFF\0\0", 8));
  Feedback feedback;
  VolumeReadOptions options{.spacing = Vec3d{1, 1, 1},
                            .raw = RawLayout{.size = {2, 1, 2}, .big_endian = true}};
  EXPECT_EQ(real_values(open_volume(path, options, feedback).volume), (std::vector<float>{256, 2, -1, 0}));
  options.raw = RawLayout{.size = {3, 1, 1}};
  EXPECT_THAT(refusal_of([&] { open_volume(path, options, feedback); }),
              HasSubstr("take 6 bytes, but the file has 8"));
  EXPECT_THAT(refusal_of([&] { open_volume(path, {}, feedback); }), HasSubstr("--raw-size"));
}

}  // namespace
}  // namespace kigata::test
