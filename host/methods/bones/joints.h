// Parts mineralised tissue into bones, by cutting it again and again where it is weakest.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "host/methods/bones/bond_graph.h"

namespace kigata {

/// A separation that may be wrong.
struct JointDoubt {
  bool is_cut = false;  ///< Whether the tissue was parted with no clear joint, or left whole in spite of one.
  uint32_t node = 0;    ///< Where: the strongest bond of the cut joins this node to `other`.
  uint32_t other = 0;
};

struct Partition {
  Grouping bones;
  std::vector<JointDoubt> doubts;
};

/// `seeds` has the nodes of each named bone, at least one, and no node is in two of them. Those of one name
/// end in one bone, and those of different names in different bones.
Partition part_at_joints(const BondGraph& graph, std::span<const std::vector<uint32_t>> seeds);

}  // namespace kigata
