// Options that several stages take, declared once so that they have the same names, ranges and help in each.
#pragma once

#include "host/methods/clean/clean_up.h"
#include "host/methods/simplify/simplify.h"
#include "kernels/slice/planes.h"
#include "pipeline/core/option_table.h"

namespace kigata {

/// How to clean a mesh up. `clean_options` gives each member's meaning and unit.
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

/// How far to simplify a mesh. `simplify_options` gives each member's meaning and unit.
struct SimplifyOptions {
  std::optional<int64_t> triangles;
  std::optional<double> error;
  bool no_crossings = false;

  bool is_wanted() const { return triangles || error; }
  SimplifyGoal goal() const { return {static_cast<size_t>(triangles.value_or(0)), error, no_crossings}; }
};

OptionTable<SimplifyOptions> simplify_options();

/// `--voxel`, the voxel size of a level set.
Option voxel_option();

/// `--view`, the azimuth and elevation of a picture.
Option view_option();

/// The plane of `--plane`, from a point and a normal in its first six numbers. Throws InputError if there are
/// fewer, or if the normal is zero.
Plane plane_from(std::span<const double> numbers);

/// The box between any two opposite corners. There must be at least six numbers.
Box box_from(std::span<const double> numbers);

}  // namespace kigata
