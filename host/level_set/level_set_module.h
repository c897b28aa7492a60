#pragma once

#include "host/support/output_file.h"
#include "host/volume/volume.h"

namespace kigata {

/// The part that needs OpenVDB.
struct LevelSetModule {
  static constexpr const char* name = "level_set";

  /// `volume` holds floats on a regular grid.
  void (*write_volume)(Volume& volume, OutputFile& file);
};

}  // namespace kigata
