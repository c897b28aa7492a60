// The residuals are the true surface's, but its Jacobian is taken in two sparse factors: from the cage to the
// anchors' points and normals, by differences; and from those to a face, as if that were a PN patch (Vlachos
// and others, "Curved PN Triangles"). Their product is never formed.
#include "host/lattice_fit/fit_step.h"

#include <Eigen/IterativeLinearSolvers>
#include <Eigen/SparseCore>

#include "host/lattice/anchors.h"
#include "host/patches/gregory_patch.h"
#include "kernels/core/parallel.h"

namespace kigata {
class NormalEquations;
}

template <>
struct Eigen::internal::traits<kigata::NormalEquations> : traits<SparseMatrix<float>> {};

namespace kigata {
namespace {

constexpr Eigen::Index per_anchor = 6;
constexpr size_t per_vertex = 5;
using FaceRow = Eigen::Matrix<float, Eigen::Dynamic, 1, 0, 4 * per_anchor>;
using FaceBlock = Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, 0, 4 * per_anchor, 4 * per_anchor>;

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
FaceRow height_rates(std::span<const Anchor> anchors, const std::array<double, 4>& shares, Vec3d direction) {
  const size_t sides = anchors.size();
  std::array<Anchor, 4> rates{};
  for (size_t i = 0; i < sides; ++i) {
    rates[i].point += direction * shares[i];
    for (const size_t j : {(i + 1) % sides, (i + sides - 1) % sides}) {
      const double pair = shares[i] + shares[j];
      const double bulge = shares[i] * shares[j] *
                           (sides == 3 ? shares[i] + (1 - pair) / 2 : shares[i] / (pair * pair + 1e-12));
      const Vec3d chord = anchors[j].point - anchors[i].point;
      const double facing = dot(direction, anchors[i].normal);
      rates[i].point += anchors[i].normal * (bulge * facing);
      rates[j].point -= anchors[i].normal * (bulge * facing);
      rates[i].normal -= (chord * facing + direction * dot(anchors[i].normal, chord)) * bulge;
    }
  }
  FaceRow row(per_anchor * std::ssize(anchors));
  for (Eigen::Index i = 0; i < row.size(); ++i) {
    const Anchor& rate = rates[static_cast<size_t>(i / per_anchor)];
    row[i] = static_cast<float>((i % per_anchor < 3 ? rate.point : rate.normal)[static_cast<int>(i % 3)]);
  }
  return row;
}

}  // namespace

/// In the form that Eigen's solvers take. A vertex has three unknowns for its move and two for its tilt,
/// along axes that are scaled so that all are about equally stiff.
class NormalEquations : public Eigen::EigenBase<NormalEquations> {
 public:
  using Scalar = float;
  using RealScalar = float;
  using StorageIndex = int;
  enum : int8_t { ColsAtCompileTime = Eigen::Dynamic, MaxColsAtCompileTime = Eigen::Dynamic, IsRowMajor = 0 };

  NormalEquations(const Cage& cage, const CageTopology& topology, std::span<const Pull> pulls, double damping)
      : cage_(cage),
        topology_(topology),
        anchor_numbers_(cage.corners.size()),
        damping_(static_cast<float>(damping)) {
    find_anchors();
    add_pulls(pulls);
    differentiate_anchors();
  }

  // NOLINTBEGIN(bugprone-derived-method-shadowing-base-method): that is how EigenBase is extended.
  Eigen::Index rows() const { return static_cast<Eigen::Index>(per_vertex * cage_.points.size()); }
  Eigen::Index cols() const { return rows(); }
  // NOLINTEND(bugprone-derived-method-shadowing-base-method)

  Eigen::VectorXf operator*(const Eigen::VectorXf& unknowns) const {
    const Eigen::VectorXf changes = anchor_rates_ * unknowns;
    return from_faces([&](size_t face) -> FaceRow {
             FaceRow own(blocks_[face].rows());
             for (Eigen::Index i = 0; i < own.size(); i += per_anchor)
               own.segment<per_anchor>(i) = changes.segment<per_anchor>(first_row(face, i));
             return blocks_[face].lazyProduct(own);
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
          found[vertex].move / std::max(1.0, length(found[vertex].move) / (0.2 * size_at(vertex)));
    return found;
  }

 private:
  Eigen::Index first_row(size_t face, Eigen::Index offset) const {
    return per_anchor * anchor_numbers_[cage_.starts[face] + static_cast<size_t>(offset / per_anchor)];
  }

  template <class OfFace>
  Eigen::VectorXf from_faces(const OfFace& of_face) const {
    Eigen::VectorXf sums = Eigen::VectorXf::Zero(anchor_rates_.rows());
    for (size_t face = 0; face < blocks_.size(); ++face) {
      const FaceRow own = of_face(face);
      for (Eigen::Index i = 0; i < own.size(); i += per_anchor)
        sums.segment<per_anchor>(first_row(face, i)) += own.segment<per_anchor>(i);
    }
    return anchor_rates_.transpose() * sums;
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

  void add_pulls(std::span<const Pull> pulls) {
    std::vector<std::pair<uint32_t, uint32_t>> owners;  // By patch: its face, and which of that face's it is.
    for (uint32_t face = 0; face < cage_.face_count(); ++face) {
      for (uint32_t i = 0; i < (cage_.face(face).size() == 4 ? 1 : 3); ++i) owners.emplace_back(face, i);
    }
    std::vector<std::vector<const Pull*>> by_face(cage_.face_count());
    std::vector<double> loads(cage_.points.size());
    for (const Pull& pull : pulls) {
      const std::span<const uint32_t> vertices = cage_.face(owners[pull.patch].first);
      by_face[owners[pull.patch].first].push_back(&pull);
      for (const uint32_t vertex : vertices)
        loads[vertex] += pull.weight / static_cast<double>(vertices.size());
    }
    choose_axes(loads);

    blocks_.resize(by_face.size());
    forces_.resize(by_face.size());
    parallel_for_heavy(by_face.size(), [&](size_t face) {
      std::vector<Anchor> anchors;
      for (uint32_t corner = cage_.starts[face]; corner < cage_.starts[face + 1]; ++corner)
        anchors.push_back(anchors_[anchor_numbers_[corner]]);
      forces_[face].setZero(per_anchor * std::ssize(anchors));
      blocks_[face].setZero(forces_[face].size(), forces_[face].size());
      for (const Pull* pull : by_face[face]) {
        const FaceRow row =
            height_rates(anchors, corner_shares(anchors.size(), owners[pull->patch].second, pull->u, pull->v),
                         pull->direction.as<double>());
        blocks_[face].noalias() += (row * pull->weight) * row.transpose();
        forces_[face] += row * (pull->weight * pull->distance);
      }
    });
  }

  double size_at(uint32_t vertex) const {
    double sum = 1e-12;
    for (const uint32_t corner : topology_.corners_at(vertex))
      sum += length(cage_.points[topology_.to(corner)] - cage_.points[vertex]);
    return sum / static_cast<double>(topology_.corners_at(vertex).size());
  }

  /// A move along the surface changes it less than one across it.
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
      const double turn = 4 * scale / size_at(vertex);
      constexpr std::array<Vec3d, 4> units{{{0, 1, 0}, {0, 0, 1}, {1, 0, 0}, {0, 1, 0}}};
      axes_.insert(axes_.end(),
                   {units[static_cast<size_t>(fixed)] * turn, units[static_cast<size_t>(fixed) + 1] * turn});
    }
  }

  void differentiate_anchors() {
    std::vector<std::vector<uint32_t>> rings(sectors_.size());
    anchor_rates_.resize(per_anchor * std::ssize(sectors_), cols());
    int* const starts = anchor_rates_.outerIndexPtr();
    for (size_t i = 0, row = 0; i < rings.size(); ++i) {
      for (uint32_t k = 0, corner = sectors_[i].first; k < sectors_[i].faces;
           ++k, corner = topology_.turn(corner))
        std::ranges::copy(cage_.face(topology_.face(corner)), std::back_inserter(rings[i]));
      std::ranges::sort(rings[i]);
      rings[i].erase(std::unique(rings[i].begin(), rings[i].end()), rings[i].end());
      for (int k = 0; k < per_anchor; ++k, ++row)
        starts[row + 1] = starts[row] + 3 * static_cast<int>(rings[i].size()) + 2;
    }
    anchor_rates_.resizeNonZeros(starts[anchor_rates_.rows()]);
    parallel_for_heavy(rings.size(), [&](size_t i) { differentiate(i, rings[i]); });
  }

  void differentiate(size_t number, std::span<const uint32_t> ring) {
    const Sector sector = sectors_[number];
    const Anchor& anchor = anchors_[number];
    const uint32_t own = topology_.from(sector.first);
    const VertexKind kind = topology_.kind(own);
    const double nudge = 1e-5 * size_at(own);
    const Vec3d tilt = cage_.tilts[own];
    // The length of the unit normal and the tilt together.
    const double along = dot(tilt, anchor.normal);
    const double stretch =
        std::max(along + std::sqrt(std::max(1 + along * along - dot(tilt, tilt), 0.0)), 0.3);
    int entry = 0;
    for (const uint32_t vertex : ring) {
      for (size_t axis = 0; axis < (vertex == own ? per_vertex : 3); ++axis, ++entry) {
        const size_t column = per_vertex * vertex + axis;
        Anchor rate{};
        if (axis < 3) {
          const double step = nudge / length(axes_[column]);
          const Anchor moved = anchor_of(topology_, {cage_, vertex, axes_[column] * step}, sector, kind);
          rate = {(moved.point - anchor.point) / step, (moved.normal - anchor.normal) / step};
        } else if (kind == VertexKind::smooth) {
          rate.normal = flattened(axes_[column], anchor.normal) / stretch;
        }
        for (int k = 0; k < per_anchor; ++k) {
          const int at = (anchor_rates_.outerIndexPtr() + per_anchor * number)[k] + entry;
          anchor_rates_.innerIndexPtr()[at] = static_cast<int>(column);
          anchor_rates_.valuePtr()[at] = static_cast<float>((k < 3 ? rate.point : rate.normal)[k % 3]);
        }
      }
    }
  }

  const Cage& cage_;
  const CageTopology& topology_;
  std::vector<Sector> sectors_;
  std::vector<Anchor> anchors_;           ///< One for each sector.
  std::vector<uint32_t> anchor_numbers_;  ///< By corner.
  std::vector<Vec3d> axes_;               ///< By unknown.
  std::vector<FaceBlock> blocks_;
  std::vector<FaceRow> forces_;
  Eigen::SparseMatrix<float, Eigen::RowMajor> anchor_rates_;
  float damping_;
};

std::vector<VertexChange> fit_step(const Cage& cage, const CageTopology& topology,
                                   std::span<const Pull> pulls, double damping) {
  const NormalEquations equations(cage, topology, pulls, damping);
  Eigen::ConjugateGradient<NormalEquations, Eigen::Lower | Eigen::Upper, Eigen::IdentityPreconditioner>
      solver;
  solver.setMaxIterations(25).setTolerance(1e-2F).compute(equations);
  return equations.changes(solver.solve(equations.right_side()));
}

}  // namespace kigata
