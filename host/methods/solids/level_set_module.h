// Narrow-band level sets, behind an interface that hides OpenVDB, so that only the commands which need that
// library load it.
#pragma once

#include <memory>

#include "host/base/files/output_file.h"
#include "host/geometry/rays/winding.h"
#include "host/geometry/volume/volume.h"
#include "kernels/polygonize/sparse_surface.h"

namespace kigata {

/// The signed distance to a surface, negative inside, in an OpenVDB grid that holds only a narrow band around
/// it.
class LevelSet {
 public:
  LevelSet() = default;
  LevelSet(const LevelSet&) = delete;
  LevelSet& operator=(const LevelSet&) = delete;
  virtual ~LevelSet() = default;

  /// `unite` and `subtract` use `other` up. It must have the same step.
  virtual void unite(std::unique_ptr<LevelSet> other) = 0;
  virtual void subtract(std::unique_ptr<LevelSet> other) = 0;

  /// Returns a view for `extract_sparse_surface`, which is valid as long as this lives unchanged.
  virtual polygonize::SparseField field() const = 0;

  /// Appends a .vdb file's bytes, in which grid point (0, 0, 0) lies at `origin`.
  virtual void write(Vec3d origin, OutputFile& file) const = 0;
};

/// Half the band's width, in steps. More than a cell's diagonal.
inline constexpr float band_steps = 2;

/// What the module that links OpenVDB exports.
struct LevelSetModule {
  static constexpr const char* name = "level_set";

  /// Appends a volume as a .vdb file's bytes. It must hold floats on a regular grid. Throws InputError if the
  /// grid would not fit in memory.
  void (*write_volume)(Volume& volume, OutputFile& file);

  /// Returns the level set of the surface `offset` millimetres outside a mesh, on a grid of `step`
  /// millimetres. `inside` must be the mesh's, with the same step. If it is null, the mesh encloses nothing,
  /// and the result is a skin around its triangles.
  std::unique_ptr<LevelSet> (*from_mesh)(const Mesh& mesh, const WindingGrid* inside, double step,
                                         double offset);
};

}  // namespace kigata
