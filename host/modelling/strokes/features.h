// What a user draws on a model to say which parts of it matter.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/geometry/mesh/linked_mesh.h"
#include "host/modelling/lattice/lattice.h"

namespace kigata {

enum class StrokeMode : uint8_t {
  paint,  ///< The edges of the faces that it touches.
  snap,   ///< The nearest chain of edges.
  move,   ///< That chain, moved onto the stroke.
  split,  ///< New edges along it.
};

struct PenCamera {
  Vec3d eye{}, target{}, up{0, 0, 1};
  double width = 0, height = 0;  ///< In pixels.
  double field_of_view = 0;      ///< Vertical, in degrees. Zero for a parallel view.
  double view_height = 0;        ///< Of a parallel view, in millimetres.
};

struct Emphasis {
  double weight = 100;  ///< What the squared error there is multiplied by.
  bool is_locked = false;
};

struct PenStroke {
  std::string name;
  std::vector<Vec3d> points;  ///< With a camera, x and y are pixels from the top left.
  std::optional<PenCamera> camera;
  StrokeMode mode = StrokeMode::snap;
  double radius = 0;  ///< Of the brush that paints.
  bool is_closed = false;
  bool is_sharp = false;
  Emphasis emphasis;
};

struct Region {
  Box box;
  Emphasis emphasis;
};

struct Features {
  std::vector<PenStroke> strokes;
  std::vector<Region> regions;
};

struct MarkedLine : FeatureLine {
  bool is_sharp = false;
};

/// A manifold with its features, by vertex.
struct MarkedMesh {
  Mesh mesh;
  std::vector<float> weights;
  std::vector<uint8_t> locks;
  std::vector<MarkedLine> lines;
};

/// A line's emphasis also goes to its neighbours. Refuses a mesh that is no manifold, and a stroke that is
/// not on it.
MarkedMesh mark_features(const LinkedMesh& linked, const Features& features);

}  // namespace kigata
