// How well a template has been fitted, and whether that is well enough to be called a fit.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "host/methods/fit/cloud.h"
#include "host/methods/fit/template_surface.h"
#include "kernels/backend/backend.h"

namespace kigata {

/// Shares are of the template's exposed area, and lengths are in the cloud's unit.
struct FitQuality {
  std::vector<uint8_t> is_scanned;  ///< For each vertex: whether the scan's points lie on the fit round it.
  double scanned_share = 0;
  double used_share = 0;  ///< Of the scan's points: those that lie on the fit.
  double residual = 0;    ///< The root mean square of those points' distances.
  double noise = 0;       ///< What the scan's own scatter would make that.
  /// The mean of the absolute logarithm of the stretch, in each scanned triangle's two principal directions,
  /// once the overall change of size is taken out. 0.1 is a stretch of about a tenth.
  double distortion = 0;
  double folded_share = 0;  ///< The triangles that have been folded back on a neighbour.
};

/// `fitted` is the surface's mesh with its vertices moved, at about its own size.
FitQuality judge_fit(const TemplateSurface& surface, const Mesh& fitted, const Cloud& cloud,
                     const Backend& backend);

/// Why this is no fit, as a clause; or nothing if it is one. Distortion is no cause if the scan
/// `is_of_its_kind` for certain.
std::optional<std::string> cause_of_failure(const FitQuality& quality, bool is_of_its_kind);

/// Warnings, as sentences, about a fit that has not failed.
std::vector<std::string> doubts_about(const FitQuality& quality);

}  // namespace kigata
