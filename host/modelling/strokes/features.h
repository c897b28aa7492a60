// What a user draws on a model to say which parts of it matter: strokes, which become feature lines, and
// boxes (Takebe, "Modeling Lattice with Tablet Interface", sections 3.1 and 3.3.1). Points are in the model's
// coordinates, in mm.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/geometry/mesh/linked_mesh.h"
#include "host/modelling/lattice/lattice.h"

namespace kigata {

/// Which edges a stroke marks.
enum class StrokeMode : uint8_t {
  paint,  ///< The edges of the faces that it touches.
  snap,   ///< The nearest chain of edges.
  move,   ///< That chain, moved onto the stroke.
  split,  ///< New edges along it.
};

/// The view in which a stroke was drawn on a screen. Exactly one of `field_of_view` and `view_height` must be
/// positive.
struct PenCamera {
  Vec3d eye{}, target{}, up{0, 0, 1};
  double width = 0, height = 0;  ///< In pixels.
  double field_of_view = 0;      ///< Vertical, in degrees. Zero for a parallel view.
  double view_height = 0;        ///< Of a parallel view, in millimetres.
};

/// How much a part of the model matters when it is simplified.
struct Emphasis {
  double weight = 100;     ///< What the squared error there is multiplied by.
  bool is_locked = false;  ///< Its vertices are never collapsed.
};

/// A polyline that was drawn on the model, or on a picture of it. It must have at least one point.
struct PenStroke {
  std::string name;           ///< Strokes of one name make one feature line.
  std::vector<Vec3d> points;  ///< With a camera, x and y are pixels from the top left.
  std::optional<PenCamera> camera;
  StrokeMode mode = StrokeMode::snap;
  double radius = 0;  ///< Of the brush, in the mode `paint`.
  bool is_closed = false;
  bool is_sharp = false;  ///< Its line becomes a crease.
  Emphasis emphasis;
};

/// A box that gives its emphasis to the vertices in it.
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

/// A manifold triangle mesh with its features.
struct MarkedMesh {
  Mesh mesh;
  std::vector<float> weights;  ///< For each vertex; 1 where nothing is marked.
  std::vector<uint8_t> locks;  ///< For each vertex; not 0 if it is locked.
  std::vector<MarkedLine> lines;
};

/// Applies the features to a copy of the mesh, whose vertices a stroke may move or add to. A line's emphasis
/// also goes to the vertices next to it, and where emphases overlap the larger weight holds. Throws
/// InputError if the mesh is no manifold, if a stroke is not on it or is too short, or if a box holds no
/// vertex.
MarkedMesh mark_features(const LinkedMesh& linked, const Features& features);

}  // namespace kigata
