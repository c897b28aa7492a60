// Brings a template from no pose at all to within a fraction of its edges' length of a scan.
#pragma once

#include <span>

#include "host/methods/fit/pin.h"
#include "host/methods/fit/scan_surface.h"
#include "host/methods/fit/template_surface.h"

namespace kigata {

struct CoarseFit {
  Similarity pose;  ///< From the template's surface to the scan.
  Points points;    ///< The surface's vertices, deformed but not posed.
};

/// Deforms the template from each of the `poses`, and keeps the one that then fits best for the least strain.
/// The pins' places are in the scan's coordinates.
CoarseFit fit_coarsely(const TemplateSurface& surface, const ScanSurface& scan,
                       std::span<const Similarity> poses, std::span<const Pin> pins, const Backend& backend);

}  // namespace kigata
