// What is measured of each fit.
#pragma once

#include <array>
#include <string_view>

#include "pipeline/core/option.h"
#include "pipeline/score/case.h"

namespace kigata::score {

struct Figure {
  const char* key;  ///< Its column in the tables.
  const char* title;
  bool has_curve = false;
  bool is_signed = false;  ///< Otherwise lower is better.
};

/// In the order of the tables. The first with a curve that a set of scans has ranks its worst cases.
inline constexpr std::array<Figure, 20> all_figures{{
    {"correspondence_mm", "correspondence error, mm", true},
    {"truth_to_fit_mm", "true surface to fit, mm", true},
    {"fit_to_truth_mm", "fit to true surface, mm", true},
    {"hausdorff_mm", "greatest of those two, mm"},
    {"landmark_mm", "landmark error, mm", true},
    {"girth_mm", "girth error, mm", true},
    {"girth_bias_mm", "girth bias, mm", false, true},
    {"girth_p95_mm", "girth error, 95th percentile, mm"},
    {"girths_missing", "girths missing"},
    {"volume_percent", "leg volume error, %"},
    {"volume_bias_percent", "leg volume bias, %", false, true},
    {"floor_mm", "floor error, mm"},
    {"scan_to_fit_mm", "scan to fit, mm", true},
    {"fit_to_scan_mm", "fit to scan, mm"},
    {"residual_mm", "residual, as the method reports it, mm"},
    {"distortion_percent", "distortion, %"},
    {"turned_percent", "turned triangles, % of area"},
    {"crossing_triangles", "crossing triangles"},
    {"seconds", "time, s", true},
    {"peak_mib", "peak memory, MiB"},
}};

/// Legs' volumes are compared between these heights, in millimetres.
inline constexpr Interval volume_stretch{150, 550};

/// Returns `figures`, with each one that the case allows, and `curves`. A figure that is a mean of many
/// errors has a curve: those errors at evenly spaced ranks. `sheet` is the report of `kigata measure`, or
/// null. The girths of legs come from it if there is one, since it is what a user would read.
Json measure_fit(const Mesh& fit, const Case& known, const Json& sheet);

/// The error to draw at each vertex of a fit, with the title of what it is.
struct VertexErrors {
  HostBuffer<float> errors;
  std::string_view title;
};

/// For `by_correspondence`, both the fit and the truth must have the template's vertices.
VertexErrors errors_to_draw(const Mesh& fit, const Case& known, bool by_correspondence);

}  // namespace kigata::score
