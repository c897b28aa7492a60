// The meshes that are fitted to scans, each with the skeleton that lets it be posed.
#pragma once

#include <filesystem>
#include <map>

#include "host/base/feedback/feedback.h"
#include "host/limbs/anatomy/anatomy.h"

namespace kigata::limbs {

struct LimbTemplate {
  Mesh mesh;                                  ///< It has a part for each of `limbs`.
  std::map<std::string, uint32_t> landmarks;  ///< Each is a vertex.
  std::vector<Limb> limbs;
  std::optional<Trunk> trunk;
};

/// A standing lower body in the body's frame with its legs apart, and its landmarks in a .json of the same
/// name if there is one. An empty path is Kigata's own. Throws InputError, naming the file, if it is no such
/// body.
LimbTemplate read_leg_template(const std::filesystem::path& given, Feedback& feedback);

/// A straight left arm along z. Posing makes a right one of it as well.
LimbTemplate read_arm_template(Feedback& feedback);

/// With parts named "left" and "right": its own, or else those on either side of x = 0.
Mesh in_halves(const Mesh& mesh);

/// A vertex that two parts share gets the later.
std::vector<uint8_t> part_of_each_vertex(const Mesh& mesh);

}  // namespace kigata::limbs
