// Makes the templates of the legs and the arm, and simulated scans for the demo, tests and benchmarks.
#include <fmt/format.h>

#include <span>

#include "datasets/body/arm_template.h"
#include "datasets/body/make_template.h"
#include "datasets/body/simulate_scan.h"
#include "host/formats/meshes/write_mesh.h"

namespace kigata::datasets {
namespace {

/// Beside the scan go the true surface, as NAME.truth.stl, and its landmarks, as NAME.landmarks.json.
void write_simulated_scan(const std::filesystem::path& path, std::span<const std::string> numbers) {
  const auto seed = static_cast<unsigned>(std::stoul(numbers[0]));
  Figure figure = Figure::random(seed);
  if (numbers.size() > 1) figure.legs[seed % 2].swelling = std::stod(numbers[1]);
  const Mesh body = figure.mesh(2.5);
  Job job;
  write_mesh(simulate_scan(body, {.points = numbers.size() > 2 ? std::stoul(numbers[2]) : Scanner().points,
                                  .seed = seed}),
             path, job);
  write_mesh(body, std::filesystem::path(path).replace_extension(".truth.stl"), job);
  write_landmarks(figure.landmarks(), std::filesystem::path(path).replace_extension(".landmarks.json"));
}

void write_arm_template(const std::filesystem::path& path) {
  Job job;
  write_mesh(arm_template(), path, job);
  write_landmarks(arm_template_landmarks(), std::filesystem::path(path).replace_extension(".json"));
}

int run(std::span<const std::string> words) {
  if (words.size() == 2 && words[0] == "template") {
    make_template(words[1]);
  } else if (words.size() == 2 && words[0] == "arm-template") {
    write_arm_template(words[1]);
  } else if (words.size() >= 3 && words[0] == "simulated-scan") {
    write_simulated_scan(words[1], words.subspan(2));
  } else {
    fmt::print(stderr,
               "Usage: make-body template OUT.obj\n       make-body arm-template OUT.obj\n       make-body "
               "simulated-scan OUT.ply SEED [SWELLING_MM "
               "[POINTS]]\n");
    return 2;
  }
  return 0;
}

}  // namespace
}  // namespace kigata::datasets

int main(int count, char** words) try {
  return kigata::datasets::run(std::vector<std::string>(words + 1, words + count));
} catch (const std::exception& error) {
  std::fprintf(stderr, "make-body: %s\n", error.what());
  return 1;
}
