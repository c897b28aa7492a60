// Nodes spread over a template, each of which carries the surface round it: Sumner, Schmid and Pauly,
// "Embedded Deformation for Shape Manipulation". Distances run along the surface, so a node on one finger has
// no hold on the next.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "host/methods/fit/template_surface.h"

namespace kigata {

/// The nodes that carry a point, and their weights, which sum to 1.
struct Skin {
  static constexpr size_t size = 4;

  std::array<uint32_t, size> nodes{};
  std::array<float, size> weights{};
};

/// A vertex that stands for the patch round it, when the template is matched to a scan.
struct Site {
  Vec3f position, normal;
  uint32_t vertex;
  float area;
  bool is_on_rim;  ///< Its patch reaches the template's border.
};

struct GraphNode {
  Vec3f position, normal;
  uint32_t vertex;
  float area;
};

struct DeformationGraph {
  std::vector<GraphNode> nodes;
  std::vector<std::array<uint32_t, 2>> links;  ///< The pairs of nodes whose patches touch.
  std::vector<Skin> skins;                     ///< For each vertex. The first are the template surface's own.
  std::vector<Site> sites;                     ///< Only where the template is exposed.
};

struct GraphSize {
  size_t nodes, sites;
};

/// A graph of each size, or as near as the template's vertices allow. Each one's nodes begin with those of
/// the smaller ones.
std::vector<DeformationGraph> deformation_graphs(const TemplateSurface& surface,
                                                 std::span<const GraphSize> sizes);

}  // namespace kigata
