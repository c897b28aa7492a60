#include "host/methods/surface/label_surface.h"

#include <utility>

#include "host/methods/slices/thick_slices.h"
#include "host/methods/surface/label_walls.h"
#include "host/methods/surface/smooth.h"

namespace kigata {

Mesh solids_of(std::vector<const Runs*> labels, std::vector<Part> parts, const Geometry& geometry,
               std::span<const double> volumes, std::optional<LabelSmoothing> smoothing, Job& job) {
  LabelGrid grid = label_grid_of(std::move(labels), geometry);
  const auto named_walls = [&] {
    Walls walls = extract_walls(grid, job);
    walls.solids = std::move(parts);
    return walls;
  };
  if (!smoothing) return separate_solids(named_walls());
  // The outlines' steps are drawn out over the new slices, and longer ripples take more rounds.
  constexpr int thick_slice_factor = 4;
  // Smoothing takes more from thin labels than from a whole surface, and the tether still bounds the swell.
  constexpr float swell_factor = 4;
  const int rounds = smoothing->rounds * (has_thick_slices(grid.geometry) ? thick_slice_factor : 1);
  grid = with_slices_between(std::move(grid), job);
  SmoothingOptions options = voxel_smoothing(grid.geometry, rounds);
  options.most_swell *= swell_factor;
  return smooth_walls(named_walls(), options, volumes, smoothing->crossings, job);
}

Mesh smooth_solid_of(const Runs& voxels, const Geometry& geometry, double volume, LabelSmoothing smoothing,
                     Job& job) {
  Mesh mesh = solids_of({&voxels}, {Part{}}, geometry, {&volume, 1}, smoothing, job);
  mesh.parts.clear();
  return mesh;
}

}  // namespace kigata
