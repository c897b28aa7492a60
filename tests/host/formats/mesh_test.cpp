#include "host/formats/meshes/read_mesh.h"
#include "host/formats/meshes/write_mesh.h"
#include "host/geometry/primitives/triangle_maths.h"
#include "tests/support/expectations.h"
#include "tests/support/generators.h"
#include "tests/support/samples.h"
#include "tests/support/temporary_folder.h"

namespace kigata::test {
namespace {

void expect_pyramid(const std::string& parser, const std::string& bytes) {
  SCOPED_TRACE(bytes);
  const Mesh mesh = in_millimetres(parse_mesh(parser, bytes));
  ASSERT_EQ(mesh.points.size(), 5U);
  EXPECT_LT(length(bounding_box(mesh.points).high - Vec3d{2, 2, 3}), 1e-6);
  if (parser == "pcd" || parser == "table") return;
  EXPECT_TRUE(keeps_promise(mesh));
  EXPECT_NEAR(measure(mesh).volume, 4, 1e-5);
}

std::string each_character(std::string_view text, const auto& rewrite) {
  std::string result;
  for (const char c : text) result += rewrite(c);
  return result;
}

TEST(MeshReaders, ReadEverySample) {
  for (const auto& [parser, bytes] : mesh_samples()) expect_pyramid(parser, bytes);
}

TEST(MeshReaders, ReadTextAsPeopleSaveIt) {
  for (const auto& [parser, text] : mesh_samples()) {
    if (text.find('\0') != std::string::npos) continue;
    expect_pyramid(parser, "\xEF\xBB\xBF" + text);
    expect_pyramid(parser, text.substr(0, text.size() - 1));
    expect_pyramid(parser,
                   each_character(text, [](char c) { return c == '\n' ? "\r\n" : std::string(1, c); }));
    expect_pyramid(parser, "\xFF\xFE" + each_character(text, [](char c) { return std::string{c, '\0'}; }));
    expect_pyramid(parser, "\xFE\xFF" + each_character(text, [](char c) { return std::string{'\0', c}; }));
  }
}

TEST(MeshReaders, TakeColumnsByTheirNames) {
  EXPECT_EQ(parse_mesh("table", "z,time,x,y\n3.5,9,1.5,2.5\n0,9,0,0\n").points[0], (Vec3f{1.5, 2.5, 3.5}));
}

TEST(MeshReaders, TakeTheUnitFromTheHeadings) {
  for (const char* heading : {"X (cm),Y (cm),Z (cm)", "x_cm,y_cm,z_cm", "x [cm],y,z"})
    EXPECT_EQ(parse_mesh("table", fmt::format("{}\n1,2,3\n", heading)).unit_mm, 10) << heading;
  EXPECT_EQ(parse_mesh("table", "x y z (m)\n1 2 3\n").unit_mm, 1000);
  EXPECT_THAT(refusal_of([] { parse_mesh("table", "x (m),y (m),z (mm)\n1,2,3\n"); }), HasSubstr("units"));
}

TEST(MeshReaders, NeitherDropNorShiftAFirstPointWithAGap) {
  for (const char* table : {"id,x,y,z\n7,n/a,2,3\n8,1,2,3\n9,1,2,3\n", "\n#N/A,2,3\n1,2,3\n4,5,6\n",
                            "x y z\nabout 1 2 3\n1 2 3\n4 5 6\n", "\n1,-,3,4\n1,2,3,4\n5,6,7,8\n"})
    EXPECT_THAT(refusal_of([&] { parse_mesh("table", table); }), HasSubstr("line 2")) << table;
}

TEST(MeshReaders, ReadATableAsASpreadsheetLeavesIt) {
  const Mesh mesh = parse_mesh(
      "table",
      "Scan 3,of,12,May,2024\nnote,x,y,z\n\"two\nlines\",－１．５,2,3\n5\" nail,4,5,6\nTotal,2.5,7,9\n");
  ASSERT_EQ(mesh.points.size(), 2U);
  EXPECT_EQ(mesh.points[0], (Vec3f{-1.5, 2, 3}));
}

TEST(MeshReaders, FindTheMarkOfSpaceInEveryTextFormat) {
  for (const auto& [parser, text] : mesh_samples()) {
    if (parser != "obj" && parser != "off" && parser != "pcd" && parser != "table") continue;
    EXPECT_EQ(parse_mesh(parser, "# " + std::string(400, '-') + "\n# SPACE=RAS\n" + text).space, Space::ras)
        << parser;
  }
}

TEST(MeshReaders, NameTheLineOfABadNumber) {
  EXPECT_THAT(refusal_of([] { parse_mesh("obj", "v 0 0 0\nv 1 O 0\n"); }), HasSubstr("line 2"));
}

TEST(MeshReaders, KeepTheDetailOfPointsFarFromTheOrigin) {
  const Mesh mesh = parse_mesh("table", "5000000.001 0 0\n5000000.002 0 0\n5000000.5 1 1\n");
  EXPECT_NEAR(mesh.position(1).x - mesh.position(0).x, 0.001, 1e-6);
}

RC_GTEST_PROP(MeshReaders, TriangulateAConcavePolygonWithoutOverlap, ()) {
  const uint32_t sides = 4 + any_below(40);
  std::string text;
  std::string face = "f";
  for (uint32_t i = 0; i < sides; ++i) {
    const double radius = 1 + any_below(9);
    text += fmt::format("v {} 3 {}\n", radius * std::sin(2 * pi * i / sides),
                        radius * std::cos(2 * pi * i / sides));
    face += fmt::format(" {}", i + 1);
  }
  const Mesh mesh = parse_mesh("obj", text + face);
  RC_ASSERT(mesh.triangle_count() == sides - 2);
  for (size_t i = 0; i < mesh.triangle_count(); ++i)
    RC_ASSERT(area_vector(in_double(mesh.triangle(i)))[1] > 0);
}

TEST(MeshWriters, GiveBackTheSameMeshUnderAnyName) {
  const TemporaryFolder folder;
  const Mesh mesh = moved(mesh_of(torus(6, 2), 8), {1000, 0.1F, -3});
  for (const char* name : {"Schädel 頭.PLY", "a.Obj", "a.stl", "a.GLB", "a.3mf"}) {
    Job job;
    write_mesh(mesh, folder / name, job);
    const Mesh back = in_millimetres(read_mesh(folder / name, job.feedback));
    EXPECT_TRUE(keeps_promise(back)) << name;
    ASSERT_EQ(back.triangle_count(), mesh.triangle_count());
    for (size_t i = 0; i < mesh.corners.size(); ++i)
      ASSERT_LT(length(back.position(back.corners[i]) - mesh.position(mesh.corners[i])), 1e-4) << name;
  }
}

}  // namespace
}  // namespace kigata::test
