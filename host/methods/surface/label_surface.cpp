#include "host/methods/surface/label_surface.h"

#include <utility>

#include "host/methods/slices/thick_slices.h"
#include "host/methods/surface/label_walls.h"
#include "host/methods/surface/smooth.h"

namespace kigata {

Walls walls_round(std::vector<const Runs*> labels, const Geometry& geometry, std::span<const double> volumes,
                  std::optional<LabelSmoothing> smoothing, Job& job) {
  LabelGrid grid = label_grid_of(std::move(labels), geometry);
  if (!smoothing) return extract_walls(grid, job);
  // The outlines' steps are drawn out over the new slices, and longer ripples take more rounds.
  constexpr int thick_slice_factor = 4;
  // Smoothing takes more from thin labels than from a whole surface, and the tether still bounds the swell.
  constexpr float swell_factor = 4;
  const int rounds = smoothing->rounds * (has_thick_slices(grid.geometry) ? thick_slice_factor : 1);
  grid = with_slices_between(std::move(grid), job);
  SmoothingOptions options = voxel_smoothing(grid.geometry, rounds);
  options.most_swell *= swell_factor;
  return smooth_walls(extract_walls(grid, job), options, volumes, smoothing->crossings, job);
}

Mesh smooth_solid_of(const Runs& voxels, const Geometry& geometry, double volume, LabelSmoothing smoothing,
                     Job& job) {
  Mesh mesh = separate_solids(walls_round({&voxels}, geometry, {&volume, 1}, smoothing, job));
  mesh.parts.clear();
  return mesh;
}

}  // namespace kigata
