// Bertrand, "Simple points, topological numbers and geodesic neighborhoods in cubic grids". The polygonizer
// joins inside voxels across faces, and outside voxels across edges too: his connectivities 6+ and 18. Sets
// of neighbours are bits, numbered as for `step_to_neighbour`.
#include "host/methods/grey/simple_voxel.h"

#include <array>
#include <bit>
#include <cstdint>

namespace kigata {
namespace {

constexpr size_t middle_voxel = neighbourhood_size / 2;

using Adjacency = std::array<uint32_t, neighbourhood_size>;

/// For each voxel, those that differ from it by one step along at most `most_axes`.
constexpr Adjacency adjacency_across(int32_t most_axes) {
  Adjacency adjacent{};
  for (int32_t i = 0; i < neighbourhood_size; ++i) {
    for (int32_t j = 0; j < neighbourhood_size; ++j) {
      const VoxelIndex step = step_to_neighbour(i) - step_to_neighbour(j);
      if (dot(step, step) <= most_axes) adjacent[static_cast<size_t>(i)] |= 1U << j;
    }
  }
  return adjacent;
}

uint32_t grown_within(uint32_t seeds, uint32_t set, const Adjacency& adjacent) {
  uint32_t grown = 0;
  for (; seeds != 0; seeds &= seeds - 1) grown |= adjacent[static_cast<size_t>(std::countr_zero(seeds))];
  return grown & set;
}

/// Whether what is within `steps` of the middle voxel, going through `set`, is just one component.
bool is_one_component_nearby(uint32_t set, int steps, const Adjacency& adjacent) {
  uint32_t nearby = 1U << middle_voxel;
  for (int step = 0; step < steps; ++step) nearby = grown_within(nearby, set, adjacent);
  if (nearby == 0) return false;
  uint32_t component = 1U << std::countr_zero(nearby);
  for (uint32_t before = 0; component != before;) {
    before = component;
    component = grown_within(component, nearby, adjacent);
  }
  return component == nearby;
}

}  // namespace

bool is_simple_voxel(const BitMask& solid, VoxelIndex voxel) {
  static constexpr Adjacency across_faces = adjacency_across(1);
  static constexpr Adjacency across_edges = adjacency_across(2);
  constexpr uint32_t neighbours = ((1U << neighbourhood_size) - 1) & ~(1U << middle_voxel);
  uint32_t inside = 0;
  for (int32_t i = 0; i < neighbourhood_size; ++i)
    inside |= static_cast<uint32_t>(has_voxel(solid, voxel + step_to_neighbour(i))) << i;
  return is_one_component_nearby(inside & neighbours, 3, across_faces) &&
         is_one_component_nearby(~inside & neighbours, 2, across_edges);
}

}  // namespace kigata
