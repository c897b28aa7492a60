// A user's program, written against release 0.1.0. It uses all of that header, and runs in a copy of stored/.
#include <kigata/kigata.h>

#include <cmath>
#include <iostream>
#include <thread>
#include <type_traits>

namespace {

int failures = 0;

void expect(bool holds, const char* what) {
  if (holds) return;
  std::cerr << "It is no longer true that " << what << ".\n";
  ++failures;
}

template <class Work>
bool is_refused(const Work& work) {
  try {
    work();
  } catch (const kigata::BadInput&) {
    return true;
  }
  return false;
}

void use_a_volume() {
  const kigata::Model ct = kigata::Model::read("ball.nii.gz");
  kigata::Options options{{"iso", 226.0}, {"keep_largest", true}, {"triangles", 500}, {"device", "cpu"}};
  options["keep_at"] = std::vector<double>{0, 0, 0};
  const auto [ball, report] = kigata::run("surface", ct, options);
  const auto [x, y, z, corners, origin] = ball.mesh();
  expect(corners.size() == 1500 && x.size() == 252, "the ball has 500 triangles");
  expect(std::abs(std::hypot(x[0] + origin[0], y[0] + origin[1], z[0] + origin[2]) - 15) < 0.5,
         "its radius is 15 mm");
  expect(report.find("\"triangles\":500") != std::string::npos, "the report is JSON");
  kigata::run("write", ball, {{"to", "ball.stl"}});
  expect(std::filesystem::file_size("ball.stl") == 84 + 50 * 500, "it is written");
  expect(is_refused([&] { ct.mesh(); }), "a volume has no mesh");

  kigata::Result other;
  std::thread worker([&] { other = kigata::run("surface", ct, options); });
  const kigata::Result own = kigata::run("surface", ct, options);
  worker.join();
  expect(other.model.mesh().x[7] == own.model.mesh().x[7], "threads may share a model");
}

void use_own_arrays() {
  const std::vector<float> x{0, 6, 0, 0}, y{0, 0, 6, 0}, z{0, 0, 0, 6};
  const std::vector<uint32_t> corners{0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3};
  const kigata::Model tetrahedron = kigata::Model::from_mesh({x, y, z, corners});
  expect(kigata::run("info", tetrahedron).report.find("\"volume\":36") != std::string::npos,
         "the tetrahedron has a volume of 36");
  const kigata::Model points = kigata::Model::from_mesh({.x = x, .y = y, .z = z, .origin = {1, 2, 3}});
  expect(points.mesh().corners.empty() && points.mesh().origin[2] == 3, "points keep their origin");
}

/// A user may bring in the whole namespace, and pass its functions about.
void use_the_rest() {
  using namespace kigata;
  static_assert(std::is_base_of_v<std::runtime_error, BadInput>);
  const auto read_file = &Model::read;
  const auto run_stage = &run;
  const Model raw =
      read_file("voxels.raw", {{"raw_size", "2,2,2"}, {"raw_type", "float32"}, {"spacing", "1,1,1"}});
  const Result built{raw, run_stage("info", raw, {}).report};
  expect(built.report.find("\"dims\":[2,2,2]") != std::string::npos, "reading takes options");
  expect(!Model::read("ball.lattice", {}).mesh().corners.empty(), "a lattice is tessellated");
  expect(is_refused([] { Model::read("missing.nii"); }), "a missing file is bad input");
  expect(is_refused([&] { run("surface", raw, {{"isso", 1}}); }), "a misspelt option is bad input");
  expect(run("history", Model(), {{"visits", "january"}}).report.find("2026-01-05") != std::string::npos,
         "a stage may take no input");
}

}  // namespace

int main() {
  use_a_volume();
  use_own_arrays();
  use_the_rest();
  return failures;
}
