// Writes OpenVDB files, behind an interface that hides that library, so that only the commands which need it
// load it.
#pragma once

#include "host/base/files/output_file.h"
#include "host/geometry/volume/volume.h"
#include "kernels/polygonize/sparse_surface.h"

namespace kigata {

/// What the module that links OpenVDB exports.
struct LevelSetModule {
  static constexpr const char* name = "level_set";

  /// Appends a volume as a .vdb file's bytes. It must hold floats on a regular grid. Throws InputError if the
  /// grid would not fit in memory.
  void (*write_volume)(Volume& volume, OutputFile& file);

  /// Appends a narrow-band level set as a .vdb file's bytes, in which grid point (0, 0, 0) lies at `origin`.
  /// The field must be in steps, clamped to `band`, and list every brick that has a value within that.
  void (*write_level_set)(const polygonize::SparseField& field, float band, Vec3d origin, OutputFile& file);
};

}  // namespace kigata
