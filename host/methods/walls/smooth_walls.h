// Smoothing that keeps touching solids together, and keeps the volume of each.
#pragma once

#include <cstdint>
#include <span>

#include "host/base/device/job.h"
#include "host/methods/walls/walls.h"
#include "kernels/relax/smoothing_options.h"

namespace kigata {

/// Where crossings that smoothing has made are looked for, and undone. Nearly all are near seams, where walls
/// meet at sharp angles.
enum class CrossingSearch : uint8_t { near_seams, everywhere };

/// Smooths the seams as curves, and then the walls between them. Last, each solid swells or shrinks towards
/// its entry in `volumes`, in cubic millimetres, as far as `options.most_swell` allows. `options.volume` is
/// not used.
Walls smooth_walls(Walls walls, SmoothingOptions options, std::span<const double> volumes,
                   CrossingSearch search, Job& job);

/// The points of `mesh` after the smoother of kernels/relax has run on the job's device.
Points smoothed_points(const Mesh& mesh, const SmoothingOptions& options, Job& job);

}  // namespace kigata
