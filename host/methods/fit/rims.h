// The open borders of a template, such as the neck of a head, and where a scan ends beside them.
#pragma once

#include <vector>

#include "host/methods/fit/cloud.h"
#include "host/methods/fit/deformation.h"
#include "kernels/backend/backend.h"

namespace kigata {

/// Distance from a surface does not hold a template's border: it may stop short, or run on past the scan. If
/// a scan ends close to a border nearly all the way round, the two were cut along the same line, and the
/// border is drawn to the scan's edge. Any other scan leaves it free.
class Rims {
 public:
  /// `cloud` should be dense. Only its points near the borders as `deformation` now has them are kept.
  Rims(const TemplateSurface& surface, const Deformation& deformation, const Cloud& cloud,
       const Backend& backend);

  void add_springs(const Deformation& deformation, std::vector<Springs>& springs,
                   const Backend& backend) const;

 private:
  /// A short stretch of a border.
  struct Post {
    Site site;
    Vec3f outwards;  ///< Along the surface, across the border.
    float length;
    uint32_t loop;
  };

  void add_posts(const TemplateSurface& surface);

  std::vector<Post> posts_;
  uint32_t loop_count_ = 0;
  Cloud near_;
};

}  // namespace kigata
