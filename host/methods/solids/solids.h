// Changes to the solid that a mesh encloses, made on a level set. Each takes any mesh, seals its holes if it
// has some, and gives a closed one, or an empty one if nothing is left. Detail below a voxel is lost.
#pragma once

#include <filesystem>
#include <optional>

#include "host/base/device/job.h"
#include "host/geometry/mesh/mesh.h"
#include "host/methods/solids/boolean.h"

namespace kigata {

class LevelSet;

/// Lengths are in millimetres. A change throws InputError if its voxels would be too small for the mesh's
/// coordinates or need more than the job's memory, and warns if it had to cap holes. `repair` gives no such
/// warning.
class Solids {
 public:
  /// Without a `voxel` size, each change chooses one to suit the mesh and the distance.
  Solids(std::optional<double> voxel, Job& job) : wanted_voxel_(voxel), job_(job) {}

  /// The size that the last change used.
  double voxel() const { return voxel_; }

  /// One surface round all that the mesh encloses, however it is holed, flipped or crossed.
  Mesh repair(const Mesh& mesh);

  /// Moves the surface by `distance`, outwards if that is positive.
  Mesh offset(const Mesh& mesh, double distance);

  /// Fills gaps, holes and grooves that a ball of diameter `gap` cannot enter.
  Mesh close_gaps(const Mesh& mesh, double gap);

  /// Adds to both sides of walls and rods that are thinner than `wall`.
  Mesh thicken(const Mesh& mesh, double wall);

  /// Adds a cavity that leaves a shell `wall` thick, and warns if there is no room for one. A sound mesh
  /// keeps its outside exactly.
  Mesh hollow(const Mesh& mesh, double wall);

  /// Resamples both solids. For sound ones, exact_boolean.h is faster and loses nothing.
  Mesh combine(const Mesh& mesh, Boolean operation, const Mesh& other);

  /// Writes the solid as an OpenVDB level set.
  void write(const Mesh& mesh, const std::filesystem::path& path);

 private:
  void choose_voxel(const Mesh& mesh, double reach);
  Mesh sealed(const Mesh& mesh);
  Mesh uncrossed(const Mesh& closed);
  LevelSet level_set(const Mesh& mesh, double offset, bool has_inside = true);

  std::optional<double> wanted_voxel_;
  Job& job_;
  double voxel_ = 0;
};

}  // namespace kigata
