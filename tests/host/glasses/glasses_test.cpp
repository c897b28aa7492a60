#include "host/geometry/rays/crossings.h"
#include "host/geometry/rays/triangle_index.h"
#include "host/glasses/frame/front.h"
#include "host/glasses/frame/making.h"
#include "tests/support/cages.h"
#include "tests/support/expectations.h"
#include "tests/support/generators.h"

namespace kigata::test {
namespace {

/// An egg with a nose and two ears, already in the head frame.
Head doll(double half_width) {
  const Solid solid = [=](Vec3d p) {
    const auto lump = [&](Vec3d centre, Vec3d radii) {
      const Vec3d way{(std::abs(p.x) - centre.x) / radii.x, (p.y - centre.y) / radii.y,
                      (p.z - centre.z) / radii.z};
      return (1 - length(way)) * -largest(-radii);
    };
    return std::max({lump({0, 85, 0}, {half_width, 92, 95}), lump({0, 0, -22}, {13, 27, 32}),
                     lump({half_width, 92, -18}, {13, 13, 22})});
  };
  const Vec3d ear{half_width + 2, 90, 3};
  return {Skin(mesh_of(solid, 180, 3)),  {},          "mm",         {Vec3d{31, 0, 0}, {-31, 0, 0}},
          {ear, {-ear.x, ear.y, ear.z}}, {0, -6, 20}, {0, -27, -22}};
}

Design any_design() {
  Design design;
  for (const Slider& slider : sliders)
    design.shape.*slider.member = slider.least + (slider.most - slider.least) * any_below(3) / 2;
  return design;
}

RC_GTEST_PROP(Glasses, AnySlidersGiveSmoothRimsOfTheRightSizeThatCrossNothing, ()) {
  const Design design = any_design();
  const FrameSize size = size_for(design.shape, 54 + any_below(20));
  const Front front = make_front(design, size, 63, 72);
  const Mesh rims = mesh_of(std::array{front.rim, mirrored(front.rim)}, 6);
  RC_ASSERT(bool{keeps_promise(rims)});
  RC_ASSERT(count_crossing_triangles(rims) == 0U);
  RC_ASSERT(bool{keeps_promise(front.lenses[1])});
  const Box box = bounding_box(front.outline);
  RC_ASSERT(length(box.high - box.low - Vec3d{1, 0, design.shape.height} * size.lens_width) < 0.15);

  PatchNetwork network;
  add_tube(front.rim, network);
  for (size_t i = 0; i < 8; ++i) {
    const GregoryPatch& patch = network.faces[i].patch;
    RC_ASSERT(length(patch.evaluate(1, 0.3).along_u -
                     network.faces[(i + 2) % 8].patch.evaluate(0, 0.3).along_u) < 1e-9);
    RC_ASSERT(length(patch.evaluate(0.3, 1).along_v - network.faces[i ^ 1].patch.evaluate(0.3, 0).along_v) <
              1e-9);
  }
}

TEST(Glasses, TheSlidersExtremesGiveOneSolidThatFits) {
  const Head head = doll(72);
  for (const unsigned pattern : {0U, ~0U, 0x5A5A5U}) {
    Design design;
    for (size_t i = 0; i < sliders.size(); ++i)
      design.shape.*sliders[i].member = (pattern >> i & 1) != 0 ? sliders[i].most : sliders[i].least;
    const Glasses glasses = fit_glasses(design, head);
    Job job;
    const Mesh frame = frame_in_one_piece(glasses, job);
    EXPECT_TRUE(keeps_promise(frame));
    EXPECT_EQ(check_mesh(frame).components, 1U) << pattern;
    EXPECT_EQ(count_crossing_triangles(frame), 0U);
    EXPECT_GT(clearance_of(placed(frame, glasses.placement), head.skin), -0.5) << pattern;
  }
}

TEST(Glasses, AStockFrameKeepsItsSizeOnANarrowAndAWideHead) {
  const Design design{.size = FrameSize{52, 18, 140}};
  std::vector<FitMeasures> fits;
  std::vector<Mesh> rims;
  for (const double half_width : {64, 80}) {
    const Head head = doll(half_width);
    const Glasses glasses = fit_glasses(design, head);
    rims.push_back(mesh_of(glasses.rims, 4));
    const FitMeasures fit = fits.emplace_back(measure_fit(glasses, head));
    EXPECT_NEAR(fit.temple_lengths[0], 140, 0.5);
    EXPECT_NEAR(fit.pads[1], 0, 0.1);
    EXPECT_NEAR(fit.ears[0], 0.3, 0.5);
  }
  EXPECT_TRUE(are_identical(rims[0], rims[1]));
  EXPECT_GT(fits[0].temples[0], fits[1].temples[0] + 1);
}

/// From the back vertex to where a ray that comes in parallel, at `offset` from the axis, meets it.
double focal_length(const Lens& lens, float index, Vec3f offset) {
  const std::unique_ptr<TriangleIndex> triangles = index_triangles(lens.mesh);
  Ray ray{offset + Vec3f{0, -50, 0}, {0, 1, 0}};
  for (const float side : {1.0F, -1.0F}) {
    const RayHit hit = triangles->first_hit({ray.origin + ray.direction * 0.01F, ray.direction}).value();
    const auto normal = [&](size_t i) {
      return lens.mesh.normals[lens.mesh.corners[size_t{3} * hit.triangle + i]];
    };
    const Vec3f smooth = normalized(normal(0) * (1 - hit.u - hit.v) + normal(1) * hit.u + normal(2) * hit.v);
    ray = {ray.origin + ray.direction * (hit.distance + 0.01F),
           refracted(ray.direction, smooth * side, side > 0 ? 1 / index : index)};
  }
  return ray.origin.y - dot(ray.origin, offset) / dot(ray.direction, offset) * ray.direction.y -
         lens.back_vertex;
}

TEST(Lens, FocusesRaysAsPrescribed) {
  std::vector<Vec3d> bevel;
  bevel.reserve(128);
  for (int i = 0; i < 128; ++i) bevel.push_back({26 * std::cos(i * pi / 64), 0, 19 * std::sin(i * pi / 64)});
  for (const Prescription& wanted : {Prescription{2, 0, 0}, {-6, -1.5, 30}, {6, -2, 115}, {-0.75, 2, 90}}) {
    for (const float index : {1.5F, 1.74F}) {
      const Lens lens = make_lens(wanted, index, bevel, 0.5);
      const Vec3f axis =
          Vec3d{std::cos(wanted.axis * pi / 180), 0, std::sin(wanted.axis * pi / 180)}.as<float>();
      EXPECT_TRUE(keeps_promise(lens.mesh));
      EXPECT_NEAR(focal_length(lens, index, axis * 2) * wanted.sphere / 1000, 1, 0.01);
      EXPECT_NEAR(
          focal_length(lens, index, cross(axis, {0, 2, 0})) * (wanted.sphere + wanted.cylinder) / 1000, 1,
          0.01);
    }
  }
}

}  // namespace
}  // namespace kigata::test
