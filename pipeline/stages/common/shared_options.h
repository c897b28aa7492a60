// Options that `surface` shares with the stages that do the same to any mesh.
#pragma once

#include "host/methods/clean/clean_up.h"
#include "host/methods/simplify/simplify.h"
#include "kernels/slice/planes.h"
#include "pipeline/core/option_table.h"

namespace kigata {

struct CleanOptions {
  std::vector<double> crop;
  bool keep_largest = false;
  std::optional<Vec3d> keep_at;
  std::optional<double> drop_below;
  bool fill_cavities = false;
  std::optional<double> close_gaps, min_wall, voxel;

  CleanUp steps() const;
};

OptionTable<CleanOptions> clean_options();

struct SimplifyOptions {
  std::optional<int64_t> triangles;
  std::optional<double> error;
  bool no_crossings = false;

  bool is_wanted() const { return triangles || error; }
  SimplifyGoal goal() const { return {static_cast<size_t>(triangles.value_or(0)), error, no_crossings}; }
};

OptionTable<SimplifyOptions> simplify_options();

Option voxel_option();
Option view_option();

/// From the first six numbers of `--plane`.
Plane plane_from(std::span<const double> numbers);

/// From two corners.
Box box_from(std::span<const double> numbers);

}  // namespace kigata
