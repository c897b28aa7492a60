// One model part of a 3MF package as it is written, before its objects are placed. The names are those of the
// 3MF Core Specification, and of its Materials and Production extensions.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "host/base/files/input_file.h"
#include "host/formats/meshes/placement.h"
#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// A base material, or an entry of a colour group, which has no name.
struct Swatch3mf {
  static constexpr uint32_t none = UINT32_MAX;  ///< In place of an index: no colour, or a texture.

  std::string name;
  std::optional<Colour> colour;
};

struct Triangle3mf {
  std::array<uint32_t, 3> vertices;  ///< Known to exist in its object.
  std::array<uint32_t, 3> swatches;  ///< For each corner, an index in the model's `swatches`.
};

/// A build item or a component: one use of an object.
struct Reference3mf {
  uint64_t object = 0;
  std::string part;  ///< The path of the model part that has the object; empty for this one.
  Placement placement;
};

struct Object3mf {
  std::string name;
  bool is_model = true;  ///< Otherwise it is a support, or a slicer's modifier.
  std::vector<Vec3d> vertices;
  std::vector<Triangle3mf> triangles;
  std::vector<Reference3mf> components;
  std::string other_shape;  ///< The element, such as "beamlattice", of any geometry that is not triangles.
};

struct Model3mf {
  std::optional<double> unit_mm;  ///< If it is stated.
  Space space = Space::unknown;
  std::vector<Swatch3mf> swatches;
  std::map<uint64_t, Object3mf> objects;  ///< By ID.
  std::vector<Reference3mf> build;
};

/// Throws InputError if the XML, a number or a triangle's vertex is not valid. References are not checked.
Model3mf parse_3mf_model(const InputFile& file);

}  // namespace kigata
