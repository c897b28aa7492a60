#include "host/render/raster/miniature.h"

#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>

#include "host/render/tracing/render.h"
#include "kernels/core/parallel.h"
#include "tests/support/phantoms.h"

namespace kigata::test {
namespace {

Picture miniature_of(const Mesh& mesh) {
  Miniature miniature;
  miniature.add(mesh);
  return miniature.picture();
}

/// The share of the pixels whose red differs by more than a fifth of the range.
double share_unlike(const Picture& a, const Picture& b) {
  double count = 0;
  for (size_t i = 0; i < a.pixels.size(); ++i)
    count += std::abs(a.pixels[i].red - b.pixels[i].red) > 50 ? 1 : 0;
  return count / static_cast<double>(a.pixels.size());
}

Mesh ball_behind_a_box(double voxel) {
  return joined(mesh_of(ball(10), 10, voxel), box_mesh({2, -14, -12}, {14, -9, -2}));
}

TEST(Miniature, LooksLikeARayTracedPreviewWhateverTheTrianglesSize) {
  for (const double voxel : {0.12, 0.5, 2.0}) {
    Mesh mesh = ball_behind_a_box(voxel);
    mesh.parts = {{"", Colour{150, 200, 90}}};
    EXPECT_LT(share_unlike(miniature_of(mesh), render_preview(mesh, {}, 112)), 0.02) << voxel;
  }
}

TEST(Miniature, DrawsAMeshThatGrowsPieceByPiece) {
  const Mesh mesh = ball_behind_a_box(0.5);
  Miniature miniature;
  for (size_t first = 0; first < mesh.triangle_count(); first += 100) {
    miniature.add(keep_triangles(mesh, parallel_select(mesh.triangle_count(), [&](size_t i) {
                                   return i >= first && i < first + 100;
                                 })));
  }
  EXPECT_LT(share_unlike(miniature.picture(), miniature_of(mesh)), 0.02);
}

TEST(Miniature, DrawsPointsEvenOneFarAway) {
  Mesh cloud = mesh_of(ball(10), 10, 0.3);
  cloud.corners = {};
  const auto centre = [](const Picture& picture) { return picture.pixels[56 * 112 + 56].red; };
  EXPECT_GT(centre(miniature_of(cloud)), 150);
  cloud.points = Points::with_size(1);
  cloud.points.set(0, {1e7, -3e6, 5});
  EXPECT_GT(centre(miniature_of(cloud)), 150);
}

}  // namespace
}  // namespace kigata::test
