// Puts a template on a patient's skeleton, so that the fit starts within a few millimetres of the skin.
#pragma once

#include "host/limbs/fit/limb_template.h"

namespace kigata::limbs {

struct PosedTemplate {
  Mesh mesh;  ///< A part for each limb. It holds only what the scan may show, so a missing foot is not made
              ///< up.
  std::map<std::string, uint32_t> landmarks;  ///< The vertices of those that are left.
};

/// `limbs` are the anatomy's own, all of the template's kind, with the left first. Each is bent at its joint
/// and stretched onto its outlines, and each foot is turned and scaled from heel to toe. With
/// `matches_foot_edges` a foot also takes the scanned one's widths, which brings each toe over its own.
PosedTemplate pose_template(const LimbTemplate& model, const Anatomy& anatomy,
                            std::span<const Limb* const> limbs, bool matches_foot_edges);

}  // namespace kigata::limbs
