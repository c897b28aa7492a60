#pragma once

#include <memory>

#include "host/base/files/output_file.h"
#include "host/geometry/rays/winding.h"
#include "host/geometry/volume/volume.h"
#include "kernels/polygonize/sparse_surface.h"

namespace kigata {

/// The signed distance to a surface, in an OpenVDB grid that holds only a narrow band round it.
class LevelSet {
 public:
  LevelSet() = default;
  LevelSet(const LevelSet&) = delete;
  LevelSet& operator=(const LevelSet&) = delete;
  virtual ~LevelSet() = default;

  // `other` has the same step.
  virtual void unite(std::unique_ptr<LevelSet> other) = 0;
  virtual void subtract(std::unique_ptr<LevelSet> other) = 0;

  /// Valid as long as this is unchanged.
  virtual polygonize::SparseField field() const = 0;

  /// `origin` is the position of point (0, 0, 0).
  virtual void write(Vec3d origin, OutputFile& file) const = 0;
};

/// Half the band's width, in steps. More than a cell's diagonal.
inline constexpr float band_steps = 2;

/// The part that needs OpenVDB.
struct LevelSetModule {
  static constexpr const char* name = "level_set";

  /// `volume` holds floats on a regular grid.
  void (*write_volume)(Volume& volume, OutputFile& file);

  /// Of the surface at `offset` outside a mesh. Without `inside`, the mesh has none.
  std::unique_ptr<LevelSet> (*from_mesh)(const Mesh& mesh, const WindingGrid* inside, double step,
                                         double offset);
};

}  // namespace kigata
