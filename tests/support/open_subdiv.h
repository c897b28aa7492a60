// OpenSubdiv, as the peer in tests and benchmarks.
#pragma once

#include <opensubdiv/far/topologyDescriptor.h>

#include <memory>

#include "host/geometry/cage/cage.h"

namespace kigata::test {

namespace far = OpenSubdiv::Far;

/// Returns OpenSubdiv's refinement of a cage to `levels`, with the rules for borders and corners that Kigata
/// uses.
inline std::unique_ptr<far::TopologyRefiner> peer_refiner(const Cage& cage, int levels) {
  std::vector<int> sides, ends;
  std::vector<float> sharpnesses;
  const std::vector<int> corners(cage.corners.begin(), cage.corners.end());
  for (size_t face = 0; face < cage.face_count(); ++face)
    sides.push_back(static_cast<int>(cage.face(face).size()));
  for (const Crease& crease : cage.creases) {
    ends.insert(ends.end(), {static_cast<int>(crease.from), static_cast<int>(crease.to)});
    sharpnesses.push_back(crease.sharpness);
  }
  far::TopologyDescriptor description;
  description.numVertices = static_cast<int>(cage.points.size());
  description.numFaces = static_cast<int>(sides.size());
  description.numVertsPerFace = sides.data();
  description.vertIndicesPerFace = corners.data();
  description.numCreases = static_cast<int>(sharpnesses.size());
  description.creaseVertexIndexPairs = ends.data();
  description.creaseWeights = sharpnesses.data();

  OpenSubdiv::Sdc::Options rules;
  rules.SetVtxBoundaryInterpolation(OpenSubdiv::Sdc::Options::VTX_BOUNDARY_EDGE_AND_CORNER);
  using Factory = far::TopologyRefinerFactory<far::TopologyDescriptor>;
  std::unique_ptr<far::TopologyRefiner> refiner(
      Factory::Create(description, {OpenSubdiv::Sdc::SCHEME_CATMARK, rules}));
  far::TopologyRefiner::UniformOptions uniform(levels);
  uniform.fullTopologyInLastLevel = true;
  refiner->RefineUniform(uniform);
  return refiner;
}

}  // namespace kigata::test
