#include "host/geometry/volume/resample.h"
#include "host/base/feedback/errors.h"
#include "pipeline/stages/stages.h"

namespace kigata {
namespace {

struct ResampleOptions {
  std::optional<double> step;
  std::optional<int64_t> voxels;

  void check() const {
    if (step && voxels) throw NamedInputError("give only one of --step and --voxels.");
  }
};

Data run_resample(Data data, const ResampleOptions& options, Context& context) {
  const VolumePtr volume = take_volume(std::move(data));
  const Geometry& geometry = volume->geometry();
  const double step = options.step.value_or(
      step_for(geometry, options.voxels ? static_cast<double>(*options.voxels) : INFINITY));
  const Geometry grid = upright_grid(geometry, step);
  context.report["resampled"] = {{"dims", {grid.size.x, grid.size.y, grid.size.z}},
                                 {"step_mm", step},
                                 {"origin", to_json_array(grid.slice_origins[0])}};
  return OpenedVolume{resample(volume, grid, context.job), "resampled", {}};
}

}  // namespace

Stage resample_stage() {
  return declare_stage(
      {.name = "resample",
       .summary = "Put a volume on an upright grid of cubes, also a tilted or uneven one",
       .input = Kind::volume,
       .output = Kind::volume,
       .examples = {"kigata resample study/ --step 1 -o ct.nii.gz"}},
      OptionTable<ResampleOptions>()
          .add(&ResampleOptions::step, {"step", "MM", "The cubes' side. Default: the finest step", 1e-6, 1e6})
          .add(&ResampleOptions::voxels, {"voxels", "N", "Or the most voxels that there may be", 1000}),
      run_resample);
}

}  // namespace kigata
