// The patch is interpolated at the Greville abscissae, the means of three consecutive knots, where the
// interpolation problem always has one solution. The splines include all cubics, so the patch's sides are
// reproduced exactly, and neighbouring patches meet whatever their spans. The error is measured on a finer
// grid of probes.
#include "host/geometry/patches/spline_patch.h"

#include <Eigen/LU>
#include <algorithm>

namespace kigata {
namespace {

double knot(Eigen::Index index, Eigen::Index spans) {
  return static_cast<double>(std::clamp<Eigen::Index>(index - 3, 0, spans)) / static_cast<double>(spans);
}

/// A row of the basis functions' values for each parameter, by Cox and de Boor's recurrence.
Eigen::MatrixXd basis_at(const std::vector<double>& parameters, Eigen::Index spans) {
  Eigen::MatrixXd basis = Eigen::MatrixXd::Zero(std::ssize(parameters), spans + 6);
  for (Eigen::Index row = 0; const double t : parameters) {
    basis(row, 3 + std::min(static_cast<Eigen::Index>(t * static_cast<double>(spans)), spans - 1)) = 1;
    for (Eigen::Index degree = 1; degree <= 3; ++degree) {
      const auto ramp = [&](Eigen::Index i) {
        const double width = knot(i + degree, spans) - knot(i, spans);
        return width > 0 ? (t - knot(i, spans)) / width : 0;
      };
      for (Eigen::Index i = 0; i + degree < spans + 6; ++i)
        basis(row, i) = ramp(i) * basis(row, i) + (1 - ramp(i + 1)) * basis(row, i + 1);
    }
    ++row;
  }
  return basis.leftCols(spans + 3);
}

/// For one number of spans: the matrices from values at the nodes to control points, and from those to values
/// at the probes.
struct SplineSpace {
  explicit SplineSpace(Eigen::Index count) : spans(static_cast<size_t>(count)) {
    for (Eigen::Index i = 0; i < count + 3; ++i)
      nodes.push_back((knot(i + 1, count) + knot(i + 2, count) + knot(i + 3, count)) / 3);
    const Eigen::Index steps = 4 * (count + 2);
    for (Eigen::Index i = 1; i < steps; ++i)
      probes.push_back(static_cast<double>(i) / static_cast<double>(steps));
    from_nodes = basis_at(nodes, count).partialPivLu().inverse();
    to_probes = basis_at(probes, count);
  }

  size_t spans;
  std::vector<double> nodes, probes;
  Eigen::MatrixXd from_nodes, to_probes;
};

std::vector<Vec3d> grid_of(const GregoryPatch& patch, const std::vector<double>& parameters) {
  std::vector<Vec3d> grid;
  for (const double u : parameters) {
    for (const double v : parameters) grid.push_back(patch.point(u, v));
  }
  return grid;
}

/// Applies `matrix` along both directions of a square grid.
std::vector<Vec3d> both_ways(const Eigen::MatrixXd& matrix, std::vector<Vec3d> grid) {
  for (const Eigen::Index lines : {matrix.cols(), matrix.rows()}) {
    std::vector<Vec3d> turned(static_cast<size_t>(matrix.rows() * lines));
    for (Eigen::Index row = 0; row < matrix.rows(); ++row) {
      for (Eigen::Index column = 0; column < matrix.cols(); ++column) {
        for (Eigen::Index line = 0; matrix(row, column) != 0 && line < lines; ++line) {
          turned[static_cast<size_t>(row * lines + line)] +=
              grid[static_cast<size_t>(line * matrix.cols() + column)] * matrix(row, column);
        }
      }
    }
    grid = std::move(turned);
  }
  return grid;
}

}  // namespace

SplinePatch spline_for(const GregoryPatch& patch, double tolerance) {
  static const std::vector<SplineSpace> spaces = [] {
    const std::array<Eigen::Index, 10> counts{1, 2, 3, 4, 6, 8, 12, 16, 24, 32};
    return std::vector<SplineSpace>(counts.begin(), counts.end());
  }();
  // A margin for the error between the probes, which can exceed that at them.
  constexpr double between_probes = 1.1;
  SplinePatch spline;
  for (const SplineSpace& space : spaces) {
    spline = {space.spans, both_ways(space.from_nodes, grid_of(patch, space.nodes))};
    const std::vector<Vec3d> found = both_ways(space.to_probes, spline.points);
    const std::vector<Vec3d> wanted = grid_of(patch, space.probes);
    for (size_t i = 0; i < found.size(); ++i)
      spline.error = std::max(spline.error, length(found[i] - wanted[i]));
    if (spline.error * between_probes <= tolerance) break;
  }
  return spline;
}

}  // namespace kigata
