// One scan with all that is known to be true of it, read into one frame of millimetres.
#pragma once

#include <array>
#include <optional>

#include "host/formats/landmarks/landmarks.h"
#include "host/methods/align/similarity.h"
#include "host/methods/score/girth_errors.h"
#include "pipeline/score/collection.h"

namespace kigata::score {

/// What NAME.json says of a standing person's legs.
struct TrueLegs {
  Similarity to_scan;  ///< From the body's frame to the numbers in the scan's file.
  double parting_height = 0;
  std::array<LegProfile, 2> sides;  ///< Left, then right.
};

/// The frame is the body's if there are `legs`, and otherwise the scan's. All meshes but the template are in
/// it, and have the scan's origin.
class Case {
 public:
  /// Throws InputError, naming the file.
  explicit Case(const CaseFiles& files);

  /// Reads a fit, which is in the scan's coordinates. If it has the template's vertices, it gets the
  /// template's triangles. Throws InputError, also if it has no surface.
  Mesh read_fit(const std::filesystem::path& path) const;

  /// Whether `truth`, or a mesh from `read_fit`, has the template's vertices in their order.
  bool corresponds(const Mesh& mesh) const {
    return the_template && !mesh.corners.empty() && mesh.corners.data() == the_template->corners.data();
  }

  Mesh scan;
  std::optional<Mesh> the_template, truth;
  std::optional<TrueLegs> legs;
  Landmarks template_landmarks, true_landmarks;

 private:
  double unit_mm_ = 1;  ///< Of the scan's file.
  Space space_ = Space::unknown;
  Similarity to_frame_;  ///< From the scan's coordinates, in millimetres.
};

}  // namespace kigata::score
