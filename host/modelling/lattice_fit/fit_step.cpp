// Solves the damped normal equations by conjugate gradients, without forming their matrix.
//
// The residuals are those of the true surface, but the Jacobian is approximated by two sparse factors: from
// the cage to the anchors' points and normals, by finite differences; and from those to a face, as if that
// were a PN patch (Vlachos and others, "Curved PN Triangles"). An inexact Jacobian gives a less good step,
// but the next step measures the true error again.
#include "host/modelling/lattice_fit/fit_step.h"

#include <Eigen/IterativeLinearSolvers>
#include <Eigen/SparseCore>

#include "host/geometry/patches/gregory_patch.h"
#include "host/geometry/primitives/directions.h"
#include "host/modelling/lattice/anchors.h"
#include "kernels/core/parallel.h"

namespace kigata {
class NormalEquations;
}

template <>
struct Eigen::internal::traits<kigata::NormalEquations> : traits<SparseMatrix<float>> {};

namespace kigata {
namespace {

constexpr Eigen::Index per_anchor = 6;  ///< A point and a normal.
constexpr size_t per_vertex = 5;        ///< Three unknowns for its move, and two for its tilt.
using AnchorRow = Eigen::Matrix<float, per_anchor, 1>;
/// A row over the four anchors of a face. A triangle's ends in zeros, because a fixed size is several times
/// faster.
using FaceRow = Eigen::Matrix<float, 4 * per_anchor, 1>;

AnchorRow row_of(const Anchor& anchor) {
  const auto& [point, normal] = anchor;
  return Eigen::Vector<double, per_anchor>(point.x, point.y, point.z, normal.x, normal.y, normal.z)
      .cast<float>();
}

/// The weight of each of a face's corners at a place in one of its patches.
std::array<double, 4> corner_shares(size_t sides, size_t patch, double u, double v) {
  const std::array bilinear{(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v};
  if (sides == 4) return bilinear;
  std::array<double, 4> shares{};
  shares[(patch + 1) % 3] = bilinear[1] / 2 + bilinear[2] / 3;
  shares[(patch + 2) % 3] = bilinear[3] / 2 + bilinear[2] / 3;
  shares[patch] = 1 - shares[(patch + 1) % 3] - shares[(patch + 2) % 3];
  return shares;
}

/// How the surface's height along `direction` changes with each anchor's point and normal.
FaceRow height_gradient(std::span<const Anchor> anchors, const std::array<double, 4>& shares,
                        Vec3d direction) {
  const size_t sides = anchors.size();
  std::array<Anchor, 4> derivatives{};
  for (size_t i = 0; i < sides; ++i) {
    derivatives[i].point += direction * shares[i];
    for (const size_t j : {(i + 1) % sides, (i + sides - 1) % sides}) {
      const double pair = shares[i] + shares[j];
      const double bulge = shares[i] * shares[j] *
                           (sides == 3 ? shares[i] + (1 - pair) / 2 : shares[i] / (pair * pair + 1e-12));
      const Vec3d chord = anchors[j].point - anchors[i].point;
      const double facing = dot(direction, anchors[i].normal);
      derivatives[i].point += anchors[i].normal * (bulge * facing);
      derivatives[j].point -= anchors[i].normal * (bulge * facing);
      derivatives[i].normal -= (chord * facing + direction * dot(anchors[i].normal, chord)) * bulge;
    }
  }
  FaceRow row;
  row << row_of(derivatives[0]), row_of(derivatives[1]), row_of(derivatives[2]), row_of(derivatives[3]);
  return row;
}

}  // namespace

/// The operator J'WJ + damping I, in the form that Eigen's iterative solvers take. Each unknown is along an
/// axis that is scaled so that all are about equally stiff, which takes the place of a preconditioner.
class NormalEquations : public Eigen::EigenBase<NormalEquations> {
 public:
  using Scalar = float;
  using RealScalar = float;
  using StorageIndex = int;
  enum : int8_t { ColsAtCompileTime = Eigen::Dynamic, MaxColsAtCompileTime = Eigen::Dynamic, IsRowMajor = 0 };

  NormalEquations(const Cage& cage, const CageTopology& topology, std::span<const FitConstraint> constraints,
                  double damping)
      : cage_(cage),
        topology_(topology),
        anchor_numbers_(cage.corners.size()),
        damping_(static_cast<float>(damping)) {
    find_anchors();
    add_constraints(constraints);
    anchor_derivatives_.resize(anchors_.size());
    parallel_for_heavy(anchors_.size(), [&](size_t i) { anchor_derivatives_[i] = differentiate(i); });
  }

  // NOLINTBEGIN(bugprone-derived-method-shadowing-base-method): that is how EigenBase is extended.
  Eigen::Index rows() const { return static_cast<Eigen::Index>(per_vertex * cage_.points.size()); }
  Eigen::Index cols() const { return rows(); }
  // NOLINTEND(bugprone-derived-method-shadowing-base-method)

  Eigen::VectorXf operator*(const Eigen::VectorXf& unknowns) const {
    std::vector<AnchorRow> changes(anchors_.size());
    parallel_for_heavy(changes.size(), [&](size_t anchor) {
      AnchorRow sum = AnchorRow::Zero();
      for (const AnchorDerivative& derivative : anchor_derivatives_[anchor])
        sum += derivative.change * unknowns[derivative.unknown];
      changes[anchor] = sum;
    });
    return from_faces([&](size_t face) {
             FaceRow own = FaceRow::Zero();
             for (uint32_t i = 0; i < cage_.face(face).size(); ++i)
               own.segment<per_anchor>(per_anchor * i) = changes[anchor_numbers_[cage_.starts[face] + i]];
             FaceRow force = FaceRow::Zero();
             for (const FaceRow& row : height_gradients_[face]) force += row * row.dot(own);
             return force;
           }) +
           damping_ * unknowns;
  }

  Eigen::VectorXf right_side() const {
    return from_faces([&](size_t face) { return forces_[face]; });
  }

  std::vector<VertexChange> changes(const Eigen::VectorXf& unknowns) const {
    std::vector<VertexChange> found(cage_.points.size());
    for (size_t i = 0; i < axes_.size(); ++i) {
      VertexChange& change = found[i / per_vertex];
      (i % per_vertex < 3 ? change.move : change.tilt) += axes_[i] * unknowns[static_cast<Eigen::Index>(i)];
    }
    // The linear model holds only for moves much shorter than an edge.
    for (uint32_t vertex = 0; vertex < found.size(); ++vertex)
      found[vertex].move =
          found[vertex].move / std::max(1.0, length(found[vertex].move) / (0.2 * mean_edge_at(vertex)));
    return found;
  }

 private:
  struct AnchorDerivative {
    AnchorRow change;
    int unknown;
  };

  /// Carries the forces on each face's anchors back to the unknowns.
  template <class OfFace>
  Eigen::VectorXf from_faces(const OfFace& of_face) const {
    std::vector<FaceRow> forces(cage_.face_count());
    parallel_for_heavy(forces.size(), [&](size_t face) { forces[face] = of_face(face); });
    std::vector<AnchorRow> loads(anchors_.size(), AnchorRow::Zero());
    for (size_t face = 0; face < forces.size(); ++face) {
      for (uint32_t i = 0; i < cage_.face(face).size(); ++i)
        loads[anchor_numbers_[cage_.starts[face] + i]] += forces[face].segment<per_anchor>(per_anchor * i);
    }
    Eigen::VectorXf sums = Eigen::VectorXf::Zero(rows());
    for (size_t anchor = 0; anchor < loads.size(); ++anchor) {
      for (const AnchorDerivative& derivative : anchor_derivatives_[anchor])
        sums[derivative.unknown] += derivative.change.dot(loads[anchor]);
    }
    return sums;
  }

  void find_anchors() {
    for (uint32_t vertex = 0; vertex < cage_.points.size(); ++vertex) {
      for (const Sector sector : topology_.sectors(vertex)) {
        for (uint32_t i = 0, corner = sector.first; i < sector.faces; ++i, corner = topology_.turn(corner))
          anchor_numbers_[corner] = static_cast<uint32_t>(sectors_.size());
        sectors_.push_back(sector);
        anchors_.push_back(anchor_of(topology_, {cage_}, sector, topology_.kind(vertex)));
      }
    }
  }

  void add_constraints(std::span<const FitConstraint> constraints) {
    std::vector<std::pair<uint32_t, uint32_t>> owners;  // By patch: its face, and which of that face's it is.
    for (uint32_t face = 0; face < cage_.face_count(); ++face) {
      for (uint32_t i = 0; i < (cage_.face(face).size() == 4 ? 1 : 3); ++i) owners.emplace_back(face, i);
    }
    std::vector<std::vector<const FitConstraint*>> by_face(cage_.face_count());
    std::vector<double> loads(cage_.points.size());
    for (const FitConstraint& constraint : constraints) {
      const std::span<const uint32_t> vertices = cage_.face(owners[constraint.patch].first);
      by_face[owners[constraint.patch].first].push_back(&constraint);
      for (const uint32_t vertex : vertices)
        loads[vertex] += constraint.weight / static_cast<double>(vertices.size());
    }
    choose_axes(loads);

    height_gradients_.resize(by_face.size());
    forces_.resize(by_face.size());
    parallel_for_heavy(by_face.size(), [&](size_t face) {
      std::vector<Anchor> anchors;
      for (uint32_t corner = cage_.starts[face]; corner < cage_.starts[face + 1]; ++corner)
        anchors.push_back(anchors_[anchor_numbers_[corner]]);
      forces_[face].setZero();
      height_gradients_[face].reserve(by_face[face].size());
      for (const FitConstraint* constraint : by_face[face]) {
        const FaceRow row = height_gradient(
            anchors,
            corner_shares(anchors.size(), owners[constraint->patch].second, constraint->u, constraint->v),
            constraint->direction.as<double>());
        height_gradients_[face].emplace_back(row * std::sqrt(constraint->weight));
        forces_[face] += row * (constraint->weight * constraint->distance);
      }
    });
  }

  double mean_edge_at(uint32_t vertex) const {
    double sum = 1e-12;
    for (const uint32_t corner : topology_.corners_at(vertex))
      sum += length(cage_.points[topology_.to(corner)] - cage_.points[vertex]);
    return sum / static_cast<double>(topology_.corners_at(vertex).size());
  }

  /// Sets the axis of each unknown, from the weight of the constraints on its vertex. A move along the
  /// surface changes it less than one across it, so those axes are longer. A tilt keeps the coordinate that
  /// is smallest, or at first the one most along the normal.
  void choose_axes(const std::vector<double>& loads) {
    constexpr double slide = 3;
    for (uint32_t vertex = 0; vertex < loads.size(); ++vertex) {
      const Vec3d normal = anchors_[anchor_numbers_[topology_.corners_at(vertex)[0]]].normal;
      const Vec3d tangent = perpendicular(normal);
      const double scale = 1 / std::sqrt(loads[vertex] + 1);
      axes_.insert(axes_.end(),
                   {normal * scale, tangent * (slide * scale), cross(normal, tangent) * (slide * scale)});

      const Vec3d tilt = abs(cage_.tilts[vertex]);
      const Vec3d reason = tilt == Vec3d{} ? abs(normal) : -tilt;
      const int fixed = reason.x == largest(reason) ? 0 : (reason.y == largest(reason) ? 1 : 2);
      const double turn = 4 * scale / mean_edge_at(vertex);
      constexpr std::array<Vec3d, 4> units{{{0, 1, 0}, {0, 0, 1}, {1, 0, 0}, {0, 1, 0}}};
      axes_.insert(axes_.end(),
                   {units[static_cast<size_t>(fixed)] * turn, units[static_cast<size_t>(fixed) + 1] * turn});
    }
  }

  /// The vertices that a sector's anchor depends on.
  std::vector<uint32_t> ring_of(Sector sector) const {
    std::vector<uint32_t> ring;
    ring.reserve(size_t{4} * sector.faces);
    for (uint32_t i = 0, corner = sector.first; i < sector.faces; ++i, corner = topology_.turn(corner))
      std::ranges::copy(cage_.face(topology_.face(corner)), std::back_inserter(ring));
    std::ranges::sort(ring);
    ring.erase(std::unique(ring.begin(), ring.end()), ring.end());
    return ring;
  }

  std::vector<AnchorDerivative> differentiate(size_t number) const {
    const Sector sector = sectors_[number];
    const Anchor& anchor = anchors_[number];
    const uint32_t own = topology_.from(sector.first);
    const VertexKind kind = topology_.kind(own);
    const double difference_step = 1e-5 * mean_edge_at(own);
    const Vec3d tilt = cage_.tilts[own];
    // The length of the unit normal and the tilt together.
    const double along = dot(tilt, anchor.normal);
    const double stretch =
        std::max(along + std::sqrt(std::max(1 + along * along - dot(tilt, tilt), 0.0)), 0.3);
    const std::vector<uint32_t> ring = ring_of(sector);
    std::vector<AnchorDerivative> derivatives;
    derivatives.reserve(3 * ring.size() + 2);
    for (const uint32_t vertex : ring) {
      for (size_t axis = 0; axis < (vertex == own ? per_vertex : 3); ++axis) {
        const size_t column = per_vertex * vertex + axis;
        Anchor derivative{};
        if (axis < 3) {
          const double step = difference_step / length(axes_[column]);
          const Anchor moved = anchor_of(topology_, {cage_, vertex, axes_[column] * step}, sector, kind);
          derivative = {(moved.point - anchor.point) / step, (moved.normal - anchor.normal) / step};
        } else if (kind == VertexKind::smooth) {
          derivative.normal = flattened(axes_[column], anchor.normal) / stretch;
        }
        derivatives.push_back({row_of(derivative), static_cast<int>(column)});
      }
    }
    return derivatives;
  }

  const Cage& cage_;
  const CageTopology& topology_;
  std::vector<Sector> sectors_;
  std::vector<Anchor> anchors_;                                    ///< One for each sector.
  std::vector<uint32_t> anchor_numbers_;                           ///< Each corner's anchor.
  std::vector<Vec3d> axes_;                                        ///< Each unknown's direction and scale.
  std::vector<std::vector<AnchorDerivative>> anchor_derivatives_;  ///< The first factor, for each anchor.
  /// The second factor, for each face: a row for each constraint, times the root of its weight.
  std::vector<std::vector<FaceRow>> height_gradients_;
  std::vector<FaceRow> forces_;  ///< Each face's share of the right-hand side.
  float damping_;
};

std::vector<VertexChange> fit_step(const Cage& cage, const CageTopology& topology,
                                   std::span<const FitConstraint> constraints, double damping) {
  const NormalEquations equations(cage, topology, constraints, damping);
  Eigen::ConjugateGradient<NormalEquations, Eigen::Lower | Eigen::Upper, Eigen::IdentityPreconditioner>
      solver;
  solver.setMaxIterations(25).setTolerance(1e-2F).compute(equations);
  return equations.changes(solver.solve(equations.right_side()));
}

}  // namespace kigata
