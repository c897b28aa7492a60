// The fine fit, which moves each vertex of a mesh that is already near a scan. `fit` and `measure` both end
// with it.
#pragma once

#include <functional>
#include <initializer_list>
#include <span>

#include "host/geometry/mesh/point_search.h"
#include "host/methods/fit/cloud.h"
#include "host/methods/fit/displacement_system.h"
#include "host/methods/fit/pin.h"

namespace kigata {

struct FitStep {
  Stiffness stiffness;  ///< Against a weight of 1 for each point of the scan.
  float gate;           ///< Matches count less with their distance, and nothing from here on.
};

/// Iterated closest points. Each step matches the scan's points to the mesh afresh, rejects them by their
/// normals, weights them by Tukey's function, and solves for the smoothest displacement that meets them along
/// the mesh's normals. Where there are no points the mesh keeps its shape.
class SurfaceFit {
 public:
  /// Adds to each step the pulls of what else is known, given the mesh's vertex normals.
  using Constraints = std::function<void(const Points& normals, DisplacementSystem& system)>;

  /// Moves the vertices of `mesh`. All arguments must outlive it. See DisplacementSystem for `can_bend`.
  SurfaceFit(Mesh& mesh, const Cloud& cloud, std::span<const Pin> pins, bool can_bend,
             const Backend& backend);

  /// With `reaches_out`, vertices also seek points. That finds a surface sooner, but is biased where it
  /// curves.
  void run(std::span<const FitStep> steps, bool reaches_out, const Constraints& constraints = {});

  /// The side of an equilateral triangle of the mesh's mean area.
  float edge_length() const { return edge_length_; }

 private:
  double gate_for(const ScanPoint& point, float gate) const;
  void pull_by_points(float gate);
  void pull_by_vertices(const PointSearch& scan, float gate);

  Mesh& mesh_;
  const Cloud& cloud_;
  std::span<const Pin> pins_;
  const Backend& backend_;
  HalfEdges edges_;
  DisplacementSystem system_;
  float edge_length_;
  Points normals_;
};

/// The method of Hiraoka, "Development of Measurement Software based on Scanning Points": each vertex is
/// drawn to its nearest point, however far that is. `refine` is called between its two rounds, where the
/// paper subdivides; the mesh's vertices must keep their numbers.
Mesh fit_by_paper(Mesh mesh, const Cloud& cloud, std::span<const Pin> pins,
                  const std::function<Mesh(Mesh)>& refine, const Backend& backend);

}  // namespace kigata
