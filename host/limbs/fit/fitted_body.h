#pragma once

#include "host/base/device/job.h"
#include "host/limbs/fit/fit.h"
#include "host/limbs/fit/leg_template.h"
#include "host/limbs/scan/body_frame.h"

namespace kigata {

struct BodyFitOptions {
  FrameHints hints;
  std::filesystem::path template_path;  ///< Empty for Kigata's own.
  bool follows_paper = false;
  TriangleScheme scheme = TriangleScheme::loop;
  Landmarks landmarks;  ///< In the scan's coordinates.
};

/// All but `frame` is in the body's frame.
struct FittedBody {
  BodyFrame frame;
  bool has_seen_floor = false;
  Cloud cloud;
  Stance stance;
  Mesh mesh;  ///< Its two parts are the left and the right half.
  Landmarks landmarks;
  double expected_crotch = 0;  ///< A guess from the feet, if the scan ends below it.
};

/// From a raw scan to a mesh of its lower body.
FittedBody fit_body(const Mesh& scan, const BodyFitOptions& options, Job& job);

}  // namespace kigata
