// What stages take and give, and the way to run a stage by its name. Include <kigata/kigata.h>, not this.
//
// Lengths are in millimetres. The positions of a volume, and of meshes made from it, are in DICOM's patient
// coordinates, LPS: +x is the patient's left, +y their back and +z their head.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

#include "kigata/report.h"

#pragma GCC visibility push(default)

namespace kigata {

/// The input or an option is at fault, and the message says how to mend it. Other failures, such as a full
/// disk, are other kinds of std::exception.
class BadInput : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Options by name, for `run`. A name is the command line's flag with underscores, such as "keep_largest".
/// Any stage also takes "threads", "device" and "memory".
using Options = std::map<std::string, std::variant<bool, int, double, std::string, std::vector<double>>>;

/// A view of a triangle mesh or a point cloud. Vertex i is at `origin + (x[i], y[i], z[i])`.
struct MeshArrays {
  std::span<const float> x, y, z;

  /// Three vertex indices for each triangle, anticlockwise when seen from outside. A point cloud has none.
  std::span<const uint32_t> corners;

  /// It lets floats keep the detail of a mesh that lies far from zero.
  std::array<double, 3> origin{};
};

/// A view of a volume on a regular grid. Voxel (i, j, k) is `voxels[i + size[0] * (j + size[1] * k)]`, and
/// its centre is at `origin + i * step[0] + j * step[1] + k * step[2]`, where `step[n]` is
/// `spacing[n] * direction[n]`.
struct VolumeArrays {
  /// The stored values. Any contiguous range of one of these types converts, such as a vector of int16_t.
  std::variant<std::span<const uint8_t>, std::span<const int8_t>, std::span<const uint16_t>,
               std::span<const int16_t>, std::span<const uint32_t>, std::span<const int32_t>,
               std::span<const float>, std::span<const double>>
      voxels;

  /// The numbers of columns, rows and slices.
  std::array<size_t, 3> size{};

  /// The distance between neighbouring voxel centres along each axis of the grid.
  std::array<double, 3> spacing{1, 1, 1};

  /// The centre of the first voxel.
  std::array<double, 3> origin{};

  /// The unit vector of each axis of the grid: the columns of ITK's direction matrix. They need not be
  /// perpendicular, so a CT with gantry tilt needs no resampling.
  std::array<std::array<double, 3>, 3> direction{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

  /// The real value, such as Hounsfield units, is `stored * slope + intercept`. Thresholds are real values.
  double slope = 1, intercept = 0;
};

struct Result;

namespace detail {
class StageCall;
}

/// A volume, a mesh, a point cloud or a lattice. It never changes, so copies share it cheaply, and any number
/// of threads may use it at once.
class Model {
 public:
  /// An empty model, which is the input of a stage that takes none.
  Model();

  /// Opens a file, or a DICOM folder or archive, with the options of the stage "read". A volume's voxels are
  /// read when a stage needs them, so the file must stay. `kigata::read` also returns the reader's warnings.
  /// Throws BadInput if the file is missing, damaged or of an unknown format.
  static Model read(const std::filesystem::path& path, const Options& options = {});

  /// Copies a mesh or points. Throws BadInput if there are no vertices, if x, y and z differ in length, if a
  /// position is not finite, or if the corners are not whole triangles of existing vertices.
  static Model from_mesh(const MeshArrays& arrays);

  /// Copies a volume. Given the `owner` of the voxels, it shares them instead: it keeps `owner` for as long
  /// as any model needs them, and they must not change meanwhile. Throws BadInput if `size` does not match
  /// the number of voxels, if a spacing is not positive, if the directions are not unit vectors that span
  /// space, if the slope is zero, or if a number is not finite.
  static Model from_volume(const VolumeArrays& arrays, std::shared_ptr<const void> owner = nullptr);

  /// A view that lasts as long as any copy of this model. A lattice is tessellated on the first call.
  /// Throws BadInput for a volume.
  MeshArrays mesh() const;

  /// A view that lasts as long as any copy of this model. The first call reads all voxels into memory.
  /// Throws BadInput if this is no volume, if it is a segmentation whose segments overlap, or if its slices
  /// are unevenly spaced, which `kigata::resample` mends.
  VolumeArrays volume() const;

  /// It is defined only within the library.
  struct __attribute__((visibility("hidden"))) Content;

 private:
  friend Result run(const std::string& stage, const Model& input, const Options& options);
  friend class detail::StageCall;

  std::shared_ptr<Content> content_;
};

/// What a stage gives.
struct Result {
  /// The stage's output. It is empty if the stage only measures or writes files, as `measure` and `cut` do.
  Model model;

  /// The JSON that the command prints with `--json`. Its "warnings" are printed nowhere else.
  std::string report;

  /// Parses `report`, for typed access to its fields. Keep the result if you read many.
  Report figures() const;
};

/// Runs a stage that is chosen at run time; `kigata stages` lists the names and their options. Any number of
/// threads may call it at once. Throws BadInput for an unknown stage or option, and for unsuitable input.
Result run(const std::string& stage, const Model& input, const Options& options = {});

}  // namespace kigata

#pragma GCC visibility pop
