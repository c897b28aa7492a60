// Kigata's C++ interface: every stage of the command line, by its name and with its options.
//
//   const kigata::Result skull = kigata::run("surface", kigata::Model::read("study/"), {{"iso", "bone"}});
//   kigata::run("write", skull.model, {{"to", "skull.stl"}});
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

#pragma GCC visibility push(default)

namespace kigata {

/// The input or an option is at fault, and the message says how to mend it.
class BadInput : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Names have underscores. Any stage also takes `threads`, `device` and `memory`.
using Options = std::map<std::string, std::variant<bool, int, double, std::string, std::vector<double>>>;

/// In millimetres. The arrays live as long as their model.
struct MeshArrays {
  std::span<const float> x, y, z;
  std::span<const uint32_t>
      corners;  ///< Three vertices a triangle, anticlockwise from outside. None for points.
  std::array<double, 3> origin{};  ///< Added to every vertex.
};

struct Result;

/// A volume, a mesh, points or a lattice. It never changes, and copies share it.
class Model {
 public:
  /// Nothing, for a stage that takes no input.
  Model();

  static Model read(const std::filesystem::path& path, const Options& options = {});

  /// It copies the arrays.
  static Model from_mesh(const MeshArrays& arrays);

  /// A lattice is tessellated. Throws BadInput for a volume.
  MeshArrays mesh() const;

  struct __attribute__((visibility("hidden"))) Content;

 private:
  friend Result run(const std::string& stage, const Model& input, const Options& options);

  std::shared_ptr<Content> content_;
};

struct Result {
  Model model;
  std::string report;  ///< The JSON that the command prints with `--json`.
};

/// Any number of threads may call it at once.
Result run(const std::string& stage, const Model& input, const Options& options = {});

}  // namespace kigata

#pragma GCC visibility pop
