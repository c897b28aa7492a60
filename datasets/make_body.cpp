// Makes the templates of the legs and the arm, and simulated scans for the demo, tests and benchmarks.
#include <fmt/format.h>

#include <cstdio>
#include <span>
#include <string>
#include <vector>

#include "datasets/body/arm_template.h"
#include "datasets/body/cases.h"
#include "datasets/body/legs_template.h"
#include "datasets/collection/small_collection.h"
#include "host/formats/meshes/write_mesh.h"

namespace kigata::datasets {
namespace {

constexpr const char* usage = R"(Usage: make-body template OUT.obj
       make-body arm-template OUT.obj
       make-body simulated-scan OUT.ply SEED [SWELLING_MM [POINTS]]
       make-body case NAME OUT.ply SEED
       make-body cases
       make-body collection FOLDER
)";

unsigned seed_from(const std::string& word) { return static_cast<unsigned>(std::stoul(word)); }

/// The landmarks go beside the mesh, as NAME.json.
void write_template(const Mesh& mesh, const Landmarks& landmarks, const std::filesystem::path& path) {
  Job job;
  write_mesh(mesh, path, job);
  write_landmarks(landmarks, std::filesystem::path(path).replace_extension(".json"));
}

/// Beside the scan go the true surface, as NAME.truth.stl, and its landmarks, as NAME.landmarks.json.
void write_simulated_scan(const std::filesystem::path& path, std::span<const std::string> numbers) {
  const unsigned seed = seed_from(numbers[0]);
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

int run(std::span<const std::string> words) {
  if (words.size() == 2 && words[0] == "template") {
    write_template(legs_template(), Figure().landmarks(), words[1]);
  } else if (words.size() == 2 && words[0] == "arm-template") {
    write_template(arm_template(), arm_template_landmarks(), words[1]);
  } else if (words.size() >= 3 && words[0] == "simulated-scan") {
    write_simulated_scan(words[1], words.subspan(2));
  } else if (words.size() == 4 && words[0] == "case") {
    write_case(simulate_case(words[1], seed_from(words[3])), words[2]);
  } else if (words.size() == 1 && words[0] == "cases") {
    for (const std::string_view name : case_names()) fmt::print("{}\n", name);
  } else if (words.size() == 2 && words[0] == "collection") {
    write_small_collection(words[1]);
  } else {
    std::fputs(usage, stderr);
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
