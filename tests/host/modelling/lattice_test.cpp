#include "host/geometry/primitives/triangle_maths.h"
#include "host/geometry/rays/triangle_index.h"
#include "host/methods/cut/clip.h"
#include "host/methods/simplify/simplify.h"
#include "host/modelling/lattice/lattice_file.h"
#include "host/modelling/lattice_fit/make_lattice.h"
#include "kernels/core/parallel.h"
#include "tests/support/cages.h"
#include "tests/support/expectations.h"

namespace kigata::test {
namespace {

const Mesh& lumpy_ball() {
  static const Mesh mesh = mesh_of(
      [](Vec3d p) {
        return 20 - length(p) + 1.5 * std::sin(p.x / 4) * std::cos(p.y / 5) + std::sin(p.z / 3);
      },
      24, 0.7);
  return mesh;
}

MadeLattice made_from(const Mesh& mesh, const LatticeGoal& goal, const Features& features = {}) {
  Feedback feedback;
  return make_lattice(mark_features(link_triangles(mesh), features), goal, feedback);
}

std::vector<Vec3d> circle(double radius, double height) {
  std::vector<Vec3d> points;
  points.reserve(48);
  for (int i = 0; i < 48; ++i)
    points.push_back({radius * std::cos(i * pi / 24), radius * std::sin(i * pi / 24), height});
  return points;
}

TEST(Lattice, FitsFarBetterThanTrianglesOrTheThesisAndQuadsCostLittle) {
  Feedback feedback;
  const double flat =
      surface_distance(lumpy_ball(), simplify(lumpy_ball(), {596}, feedback), 20'000).both.mean;
  const MadeLattice triangles = made_from(lumpy_ball(), {300});
  const MadeLattice quads = made_from(lumpy_ball(), {.vertices = 300, .wants_quads = true});
  EXPECT_LT(triangles.error.mean, 0.5 * flat);
  EXPECT_LT(triangles.error.mean,
            0.5 * made_from(lumpy_ball(), {.vertices = 300, .follows_thesis = true}).error.mean);
  EXPECT_LT(quads.error.mean, 0.5 * flat);
  EXPECT_EQ(quads.lattice.cage.points.size(), 300U);
  EXPECT_GT(quads.lattice.cage.corners.size(), quads.lattice.cage.face_count() * 37 / 10);
  EXPECT_TRUE(keeps_promise(tessellate(quads.lattice)));
  EXPECT_LT(encode_lattice(quads.lattice).size(), 12U * 300);
}

TEST(Lattice, IsTheSameOnAnyNumberOfThreads) {
  const auto make = [] {
    return encode_lattice(made_from(lumpy_ball(), {.vertices = 150, .wants_quads = true}).lattice);
  };
  EXPECT_EQ(with_threads(1, make), with_threads(4, make));
}

TEST(Lattice, MeetsATolerance) {
  const Lattice lattice = made_from(lumpy_ball(), {.tolerance = 0.25}).lattice;
  EXPECT_LT(surface_distance(lumpy_ball(), tessellate(lattice, 8), 100'000).both.max, 0.26);
  EXPECT_LT(lattice.cage.points.size(), 800U);
}

TEST(Lattice, KeepsAnOpenMeshsBorder) {
  const Mesh whole = mesh_of(ball(20), 20);
  const Clipping open = clip_triangles(whole.points, whole.corners, heights_over(whole, {{0, 0, 1}, 5}));
  const Mesh bowl =
      without_collapsed_triangles({open.points.clone(), HostBuffer<uint32_t>(std::span(open.corners))});
  const MadeLattice made = made_from(bowl, {.vertices = 200, .wants_quads = true});
  EXPECT_EQ(made.lattice.cage.points.size(), 200U);
  EXPECT_LT(made.error.max, 0.1);
  EXPECT_NEAR(measure(tessellate(made.lattice)).area / measure(bowl).area, 1, 0.01);
}

TEST(Lattice, HalvesTheErrorInAWeightedBox) {
  const Box box{{8, -12, -12}, {30, 12, 12}};
  const auto error_in_box = [&](const Features& features) {
    const Mesh surface = tessellate(made_from(lumpy_ball(), {80}, features).lattice);
    const HostBuffer<float> errors = surface_distance(lumpy_ball(), surface, 100).at_vertices;
    return parallel_reduce(errors.size(), 0.0,
                           [&](size_t i) { return box.contains(lumpy_ball().position(i)) ? errors[i] : 0; });
  };
  EXPECT_LT(error_in_box({{}, {{box, {}}}}), error_in_box({}) / 2);
}

TEST(FeatureLines, SurviveAsPatchBordersInEveryMode) {
  const Mesh mesh = mesh_of(ball(20), 20);
  for (const auto& [mode, miss] : {std::pair{StrokeMode::paint, 1.0},
                                   {StrokeMode::snap, 1.0},
                                   {StrokeMode::move, 0.5},
                                   {StrokeMode::split, 0.2}}) {
    const PenStroke stroke{.name = "ring", .points = circle(16, 12), .mode = mode, .is_closed = true};
    const Lattice lattice = made_from(mesh, {.vertices = 200, .wants_quads = true}, {{stroke}, {}}).lattice;
    const auto curves = curves_of(lattice, lattice.line("ring"));
    ASSERT_EQ(curves.size(), 1U);
    EXPECT_EQ(curves[0].front(), curves[0].back());
    for (const Vec3d point : curves[0]) EXPECT_NEAR(point.z, 12, miss) << static_cast<int>(mode);
  }
}

TEST(FeatureLines, FromTheScreenFallOnTheVisibleSide) {
  const PenCamera camera{.eye = {0, -100, 0}, .width = 400, .height = 200, .field_of_view = 60};
  const PenStroke stroke{.points = {{0, 90, 0}, {200, 90, 0}}, .camera = camera, .mode = StrokeMode::split};
  const MarkedMesh marked = mark_features(link_triangles(mesh_of(ball(20), 20)), {{stroke}, {}});
  EXPECT_TRUE(keeps_promise(marked.mesh));
  ASSERT_GT(marked.lines.at(0).edges.size(), 20U);
  for (const VertexPair& edge : marked.lines[0].edges) {
    const Vec3d point = marked.mesh.position(edge[0]);
    EXPECT_LT(point.y, 0);
    EXPECT_LT(point.x, 0.1);
    EXPECT_NEAR(point.z, (point.y + 100) * std::tan(pi / 6) / 10, 0.1);
  }
}

TEST(FeatureLines, MayCrossAndBeLocked) {
  const Mesh mesh = mesh_of(ball(20), 20);
  const Features features{
      {{.name = "ring", .points = circle(16, 12), .mode = StrokeMode::split, .is_closed = true},
       {.name = "arc",
        .points = {{20, 1, 0}, {15, 1, 13}, {6, 1, 19}},
        .mode = StrokeMode::split,
        .emphasis = {1, true}}},
      {}};
  const Lattice lattice = made_from(mesh, {300}, features).lattice;
  EXPECT_EQ(lattice.line("arc").edges.size(),
            mark_features(link_triangles(mesh), features).lines.at(1).edges.size());
  EXPECT_EQ(chains_of(lattice.line("ring")).size(), 1U);
  EXPECT_TRUE(keeps_promise(tessellate(lattice)));
}

TEST(FeatureLines, CanBeMovedAfterwards) {
  const PenStroke stroke{.name = "ring",
                         .points = circle(12, 16),
                         .mode = StrokeMode::split,
                         .is_closed = true,
                         .emphasis = {1}};
  Lattice lattice = made_from(mesh_of(ball(20), 20), {400}, {{stroke}, {}}).lattice;
  move_line(lattice, lattice.line("ring"), {0, 0, 2}, 10);
  const auto curves = curves_of(lattice, lattice.line("ring"));
  for (const Vec3d point : curves.at(0)) EXPECT_NEAR(point.z, 18, 0.2);
  const Mesh surface = tessellate(lattice);
  EXPECT_TRUE(keeps_promise(surface));
  EXPECT_NEAR(bounding_box(surface.points).low.z, -20, 0.05);
}

}  // namespace
}  // namespace kigata::test
