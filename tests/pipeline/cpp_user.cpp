// Uses the typed C++ interface as a user does. test_cpp.py compiles it, and runs each case by its name.
#include <kigata/kigata.h>

#include <cmath>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <numbers>
#include <source_location>

namespace {

void check(bool holds, std::source_location place = std::source_location::current()) {
  if (holds) return;
  std::cerr << "The check on line " << place.line() << " fails.\n";
  std::exit(1);
}

template <class Error, class Work>
void check_throws(const Work& work, std::string_view cause,
                  std::source_location place = std::source_location::current()) {
  std::string message;
  try {
    work();
  } catch (const Error& error) {
    message = error.what();
  }
  std::cerr << message << '\n';
  check(message.find(cause) != std::string::npos, place);
}

bool is_near(double a, double b, double tolerance = 1e-5) { return std::abs(a - b) <= tolerance; }

double ball_ml(double radius) { return 4 * std::numbers::pi / 3 * std::pow(radius / 10, 3); }

/// A CT of 40 x 40 x 40 voxels, whose value falls by 100 a millimetre, and is 226 at 15 mm from the centre.
kigata::Model ball_ct() {
  std::vector<int16_t> voxels;
  for (int k = 0; k < 40; ++k) {
    for (int j = 0; j < 40; ++j) {
      for (int i = 0; i < 40; ++i)
        voxels.push_back(
            static_cast<int16_t>(1726 - std::lround(100 * std::hypot(i - 19.5, j - 19.5, k - 19.5))));
    }
  }
  return kigata::Model::from_volume(
      {.voxels = voxels, .size = {40, 40, 40}, .origin = {-19.5, -19.5, -19.5}});
}

/// The name of a stage, which a user was free to take. A call without `kigata::` must still find only this.
int smooth(const kigata::Input& /*model*/, int rounds = 7) { return rounds; }

void options() {
  const kigata::Model ct = ball_ct();
  const kigata::Result bone = kigata::surface(ct, {.iso = "bone"});
  check(is_near(bone.figures()["volume_ml"].number(), ball_ml(15), 0.06));
  check(bone.model.mesh().x[9] == kigata::run("surface", ct, {{"iso", "bone"}}).model.mesh().x[9]);
  check(is_near(kigata::surface(ct, {.iso = 726}).figures()["volume_ml"].number(), ball_ml(10), 0.04));
  check(kigata::surface(ct, {.iso = 0}).figures()["iso"].number() == 0);
  check(kigata::surface(ct, {.iso = -0.1}).figures()["iso"].number() == -0.1);
  check(smooth(ct) == 7);

  kigata::SurfaceOptions half{.crop = {-30, -30, 0, 30, 30, 30}, .device = "cpu", .iso = std::string("bone")};
  half.triangles = 400;
  const kigata::Report report = kigata::surface(ct, half).figures();
  check(report["triangles"].integer() == 400 && is_near(report["volume_ml"].number(), ball_ml(15) / 2, 0.06));
  check(kigata::surface(ct, {.iso = 226, .polygons = true}).figures().contains("polygons"));
  check(!bone.figures().contains("polygons"));

  const kigata::Result inner = kigata::offset(bone, -2, {.voxel = 1});
  check(is_near(kigata::compare(bone, inner, {.samples = 1000}).figures()["mean_mm"].number(), 2, 0.1));
  const auto* const ring = R"([{"name": "top", "points": [[9, 0, 12], [0, 9, 12], [-9, 0, 12]]}])";
  const kigata::Result lattice = kigata::lattice(bone, {.features = ring, .vertices = 60});
  check(kigata::move_line(lattice, "top", {0, 0, 1}).figures()["radius_mm"].number() == 3);

  using kigata::BadInput;
  check_throws<BadInput>([&] { kigata::surface(ct, {.smooth = "velvet"}); }, "one of auto");
  check_throws<BadInput>([&] { kigata::simplify(bone, {.triangles = 0}); }, "at least 1");
  check_throws<BadInput>([&] { kigata::offset(bone, NAN); }, "--distance");
  check_throws<BadInput>([&] { kigata::surface(bone); }, "a volume is needed");
  check_throws<BadInput>([&] { kigata::compare(bone, kigata::Model()); }, "--with");
  check_throws<BadInput>([&] { kigata::measure(bone, {.at = {"G=600", "Q=1"}}); }, "Q=1");
  check_throws<BadInput>([] { kigata::history({"march", "june"}); }, "march");
}

void files() {
  const std::filesystem::path path = "ball.stl";
  kigata::write(kigata::surface(ball_ct(), {.iso = "bone"}), path);
  check(kigata::info(path).figures()["closed"].boolean());
  check(kigata::compare(std::string("ball.stl"), "ball.stl").figures()["max_mm"].number() < 1e-4);
  check(kigata::info(path).figures()["timings_ms"].names().front() == "read");
  check_throws<kigata::BadInput>([] { kigata::info("missing.stl"); }, "missing.stl");

  std::ofstream("eight.raw") << "abcdefgh";
  const kigata::Model raw =
      kigata::read("eight.raw", {.raw_size = {2, 2, 2}, .raw_type = "uint8", .spacing = {1, 1, 2}}).model;
  check(std::get<std::span<const uint8_t>>(raw.volume().voxels)[7] == 'h');

  // The reader warns that this header gives no voxel size.
  std::ofstream("bare.nrrd")
      << "NRRD0004\ntype: uint8\ndimension: 3\nsizes: 2 2 2\nencoding: raw\n\nabcdefgh";
  const std::string warning = kigata::read("bare.nrrd").figures()["warnings"][0].text();
  check(kigata::info("bare.nrrd").figures()["warnings"][0].text() == warning);
}

void reports() {
  const kigata::Result ball = kigata::surface(ball_ct(), {.iso = "bone"});
  const kigata::Report sections = kigata::section(ball, {.z = {0.1, 9}}).figures()["sections"];
  check(sections.items().size() == 2);
  const kigata::Report loop = sections[1]["loops"][0];
  check(is_near(loop["girth_mm"].number(), 24 * std::numbers::pi, 0.2) && !loop["hole"].boolean());

  const std::vector<float> x{0, 1, 0}, y{0, 0, 1}, z{0, 0, 0};
  const std::vector<uint32_t> corners{0, 1, 2};
  const kigata::Report open = kigata::info(kigata::Model::from_mesh({x, y, z, corners})).figures();
  check(open["volume"].is_null() && open.contains("volume") && open["triangles"].number() == 1);

  using kigata::ReportError;
  check_throws<ReportError>([&] { open["volume"].number(); }, "report.volume is withheld");
  check_throws<ReportError>([&] { loop["girth"]; }, "sections[1].loops[0] has no field 'girth'");
  check_throws<ReportError>([&] { loop["girth_m"]; }, "Did you mean 'girth_mm'");
  check_throws<ReportError>([&] { loop["girth_mm"].integer(); }, "not a count");
  check_throws<ReportError>([&] { loop["hole"].number(); }, "not a number");
  check_throws<ReportError>([&] { sections[2]; }, "its length is 2");
  check_throws<ReportError>([&] { sections["loops"]; }, "not an object");
  check_throws<ReportError>([] { kigata::Result().figures(); }, "no stage's report");
  const kigata::Result doubtful{{}, R"({"girth_mm": null, "not_measured": "the scan has a hole there"})"};
  check_throws<ReportError>([&] { doubtful.figures()["girth_mm"].number(); }, "has a hole there");
}

/// One bright voxel, (1, 2, 3), in a sheared and mirrored grid.
template <class T>
void round_trip(const char* type) {
  std::vector<T> voxels(4 * 5 * 6);
  voxels[1 + 4 * (2 + 5 * 3)] = 100;
  const kigata::VolumeArrays given{.voxels = voxels,
                                   .size = {4, 5, 6},
                                   .spacing = {1, 2, 5},
                                   .origin = {10, 20, 30},
                                   .direction = {{{0, 1, 0}, {1, 0, 0}, {0, 0.6, 0.8}}},
                                   .slope = 2,
                                   .intercept = -50};
  const kigata::Model model = kigata::Model::from_volume(given);
  voxels.assign(voxels.size(), 0);
  const kigata::Report report = kigata::info(model, {.above = 150}).figures();
  check(report["type"].text() == type && report["max"].number() == 150);
  kigata::write(model, std::string(type) + ".nii");

  const kigata::VolumeArrays back = model.volume();
  check(std::get<std::span<const T>>(back.voxels)[1 + 4 * (2 + 5 * 3)] == 100);
  check(back.size == given.size && back.origin == given.origin && back.slope == 2 && back.intercept == -50);
  const std::array<double, 3> bright{14, 30, 42};
  for (size_t axis = 0; axis < 3; ++axis) {
    check(is_near(report["above"]["centroid"][axis].number(), bright[axis]));
    check(is_near(back.spacing[axis], given.spacing[axis]));
    for (size_t i = 0; i < 3; ++i) check(is_near(back.direction[axis][i], given.direction[axis][i]));
  }
}

void volumes() {
  round_trip<uint8_t>("uint8");
  round_trip<int8_t>("int8");
  round_trip<uint16_t>("uint16");
  round_trip<int16_t>("int16");
  round_trip<uint32_t>("uint32");
  round_trip<int32_t>("int32");
  round_trip<float>("float32");
  round_trip<double>("float64");

  auto owned = std::make_shared<std::vector<float>>(8, 3.0F);
  const std::weak_ptr<void> watched = owned;
  kigata::Model shared = kigata::Model::from_volume({.voxels = *owned, .size = {2, 2, 2}}, owned);
  check(std::get<std::span<const float>>(shared.volume().voxels).data() == owned->data());
  owned.reset();
  check(!watched.expired() && kigata::info(shared).figures()["mean"].number() == 3);
  shared = {};
  check(watched.expired());
}

void bad_volumes() {
  const std::vector<float> voxels(8);
  const auto refuses = [&](const auto& spoil, std::string_view cause) {
    kigata::VolumeArrays arrays{.voxels = voxels, .size = {2, 2, 2}};
    spoil(arrays);
    check_throws<kigata::BadInput>([&] { kigata::Model::from_volume(arrays); }, cause);
  };
  refuses([](auto& arrays) { arrays.size = {2, 2, 3}; }, "has 8 voxels");
  refuses([](auto& arrays) { arrays.size = {3, 2, 1}; }, "has 8 voxels");
  refuses([](auto& arrays) { arrays.size = {}; }, "has 8 voxels");
  refuses([](auto& arrays) { arrays.spacing[1] = -1; }, "spacing[1]");
  refuses([](auto& arrays) { arrays.direction[2] = {0, 0, 2}; }, "unit vector");
  refuses([](auto& arrays) { arrays.direction[2] = {1, 0, 0}; }, "span space");
  refuses([](auto& arrays) { arrays.origin[0] = NAN; }, "finite");
  refuses([](auto& arrays) { arrays.slope = 0; }, "slope");
  check_throws<kigata::BadInput>([] { kigata::surface(ball_ct(), {.iso = 0}).model.volume(); }, "no volume");
  check_throws<kigata::BadInput>([] { kigata::Model::read("uneven").volume(); }, "unevenly spaced");
  check(kigata::resample("uneven", {.step = 2}).model.volume().spacing == std::array{2.0, 2.0, 2.0});
}

}  // namespace

int main(int /*count*/, char** arguments) {
  const std::map<std::string, void (*)()> cases{{"options", options},
                                                {"files", files},
                                                {"reports", reports},
                                                {"volumes", volumes},
                                                {"bad_volumes", bad_volumes}};
  cases.at(arguments[1])();
}
