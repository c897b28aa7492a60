// Matches run both ways: from the target, so that no detail of it is missed, and from the lattice, so that no
// patch bulges where no sample lands. Each is a point-to-plane constraint, which lets the surface slide along
// itself. Where the offset is far from the normal, as beside an edge, the constraint is along the offset
// instead.
#include "host/modelling/lattice_fit/target.h"

#include "host/geometry/patches/tessellate.h"
#include "host/geometry/primitives/directions.h"
#include "host/geometry/primitives/triangle_maths.h"
#include "host/modelling/lattice/rounding.h"
#include "kernels/core/parallel.h"

namespace kigata {

class FitTarget::Matcher {
 public:
  Matcher(const FitTarget& target, const Cage& cage, const CageTopology& topology)
      : target_(target), cage_(cage), topology_(topology), network_(round_cage(cage, topology)) {
    for (size_t face = 0; face < cage.face_count(); ++face)
      first_patches_.push_back(first_patches_.back() + (cage.face(face).size() == 4 ? 1 : 3));
  }

  /// Matches the target's samples with their nearest points on the lattice. Even rounds take one half of
  /// them, and odd rounds the other.
  void from_samples(int round, std::vector<FitConstraint>& constraints) const {
    const Tessellation coarse =
        tessellate_with_places(network_, network_.faces.size() == 3 * cage_.face_count() ? 1 : 2);
    const std::unique_ptr<TriangleIndex> index = index_triangles(coarse.mesh);
    const size_t first = constraints.size();
    constraints.resize(first + target_.samples_.points.size() / 2);
    parallel_for_heavy(constraints.size() - first, [&](size_t i) {
      const size_t sample = 2 * i + static_cast<size_t>(round % 2);
      const Vec3f point = target_.samples_.points[sample];
      const Vec3f seen = (point.as<double>() - coarse.mesh.origin).as<float>();
      const NearestPoint near = index->nearest(seen, INFINITY).value_or(NearestPoint{});
      const Vec3f shares = shares_of_corners(near.point, coarse.mesh.triangle(near.triangle));
      if (!is_finite(shares)) return;
      const auto& [patch, u, v] = coarse.places[near.triangle];
      constraints[first + i] =
          constraint_towards(point, target_.samples_.triangles[sample], near.distance,
                             {patch, dot(shares, {u[0], u[1], u[2]}), dot(shares, {v[0], v[1], v[2]})});
    });
  }

  /// Matches points of the lattice with the target: one near each corner of each face, placed by a
  /// low-discrepancy sequence, and one at each anchor. Weights follow area, but even a needle counts, or it
  /// could grow unseen.
  void from_patches(int round, std::vector<FitConstraint>& constraints) const {
    const size_t first = constraints.size();
    for (size_t face = 0; face < cage_.face_count(); ++face) {
      for (uint32_t i = 0; i < cage_.face(face).size(); ++i) {
        const auto jitter = [&](double step) {
          return static_cast<float>(std::fmod(step * (static_cast<double>(face) + 7 * round + i), 1));
        };
        const bool is_quad = cage_.face(face).size() == 4;
        const auto [u, v] = beside_side(i, jitter(0.7548777) / 2, jitter(0.5698403) / 2, 1.0F);
        constraints.push_back(
            is_quad ? FitConstraint{first_patches_[face], u, v}
                    : FitConstraint{first_patches_[face] + i, jitter(0.7548777), jitter(0.5698403)});
        constraints.back().weight = is_quad ? 0.25F : 1;
        const uint32_t corner = cage_.starts[face] + i;
        if (topology_.corners_at(topology_.from(corner))[0] != corner) continue;
        const auto [at_u, at_v] = beside_side(is_quad ? i : 0, 0.02F, 0.02F, 1.0F);
        constraints.push_back({first_patches_[face] + (is_quad ? 0 : i), at_u, at_v});
      }
    }
    const double density = static_cast<double>(target_.samples_.points.size()) / 2 / target_.area_;
    parallel_for_heavy(constraints.size() - first, [&](size_t i) {
      FitConstraint& constraint = constraints[first + i];
      const SurfacePoint at = network_.faces[constraint.patch].patch.evaluate(constraint.u, constraint.v);
      const NearestPoint near =
          target_.index_->nearest(at.point.as<float>(), INFINITY).value_or(NearestPoint{});
      const Vec3f offset = near.point - at.point.as<float>();
      const Vec3f normal = normal_of(near.triangle);
      constraint.direction =
          std::abs(dot(offset, normal)) < 0.9F * length(offset) ? normalized(offset) : normal;
      constraint.distance = dot(offset, constraint.direction);
      const auto share = static_cast<float>(0.6 * density * length(cross(at.along_u, at.along_v)));
      constraint.weight =
          weight_of(near.triangle, at, length(offset)) * std::max(constraint.weight * share, 0.5F);
    });
  }

  /// Holds four points of an edge's curve to the guide, each by two constraints at right angles to it.
  void from_edge(uint32_t edge, const Guide& guide, std::vector<FitConstraint>& constraints) const {
    constexpr float line_weight = 30;
    const uint32_t face = topology_.face(edge);
    const uint32_t side = edge - cage_.starts[face];
    for (const float along : {0.0F, 0.25F, 0.5F, 0.75F}) {
      const auto [u, v] = beside_side(side, along, 0.0F, 1.0F);
      FitConstraint constraint = cage_.face(face).size() == 4 ? FitConstraint{first_patches_[face], u, v}
                                 : along <= 0.5F
                                     ? FitConstraint{first_patches_[face] + side, 2 * along, 0}
                                     : FitConstraint{first_patches_[face] + (side + 1) % 3, 0, 2 - 2 * along};
      const Vec3f point =
          network_.faces[constraint.patch].patch.point(constraint.u, constraint.v).as<float>();
      const NearestPoint near = guide.index->nearest(point, INFINITY).value_or(NearestPoint{});
      const Triangle<double> segment = in_double(guide.segments.triangle(near.triangle));
      const Vec3d first = perpendicular(segment[1] - segment[0]);
      for (const Vec3d direction : {first, normalized(cross(segment[1] - segment[0], first))}) {
        constraint.direction = direction.as<float>();
        constraint.distance = dot(near.point - point, constraint.direction);
        constraint.weight = line_weight;
        constraints.push_back(constraint);
      }
    }
  }

 private:
  Vec3f normal_of(uint32_t triangle) const {
    return normalized(area_vector(target_.marked_.mesh.triangle(triangle)));
  }

  /// A match's weight, from that of the target's triangle. A close match with the far side of a thin wall has
  /// none.
  float weight_of(uint32_t triangle, const SurfacePoint& at, float distance) const {
    const double spacing = std::sqrt(target_.area_ / static_cast<double>(cage_.points.size()));
    if (dot(normal_of(triangle).as<double>(), at.normal()) < -0.5 && distance < 0.05 * spacing) return 0;
    return std::sqrt(target_.marked_.weights[target_.marked_.mesh.corners[size_t{3} * triangle]]);
  }

  /// Completes a constraint whose (u, v) came from a coarse tessellation, `gap` away from `point`. One
  /// Gauss-Newton step takes it towards the patch's own nearest point.
  FitConstraint constraint_towards(Vec3f point, uint32_t triangle, float gap,
                                   FitConstraint constraint) const {
    const GregoryPatch& patch = network_.faces[constraint.patch].patch;
    SurfacePoint at = patch.evaluate(constraint.u, constraint.v);
    const Vec3f shares = shares_of_corners(point - at.point.as<float>(),
                                           {Vec3f{}, at.along_u.as<float>(), at.along_v.as<float>()});
    if (!is_finite(shares)) return constraint;
    constraint.u = std::clamp(constraint.u + std::clamp(shares.y, -0.2F, 0.2F), 0.0F, 1.0F);
    constraint.v = std::clamp(constraint.v + std::clamp(shares.z, -0.2F, 0.2F), 0.0F, 1.0F);
    at = patch.evaluate(constraint.u, constraint.v);
    const Vec3f offset = point - at.point.as<float>();
    const bool is_off_an_edge =
        length(offset - at.normal().as<float>() * dot(offset, at.normal().as<float>())) > gap / 2 &&
        length(offset) < 1.2F * gap;
    constraint.direction = is_off_an_edge ? normalized(offset) : at.normal().as<float>();
    constraint.distance = dot(offset, constraint.direction);
    constraint.weight = weight_of(triangle, at, std::abs(constraint.distance));
    return constraint;
  }

  const FitTarget& target_;
  const Cage& cage_;
  const CageTopology& topology_;
  PatchNetwork network_;
  std::vector<uint32_t> first_patches_{0};
};

FitTarget::FitTarget(const MarkedMesh& marked, size_t samples, const Points& details)
    : marked_(marked),
      index_(index_triangles(marked.mesh)),
      samples_{Points::with_size(samples + details.size()), HostBuffer<uint32_t>(samples + details.size())},
      area_(measure(marked.mesh).area) {
  const SurfaceSamples even = sample_surface(marked.mesh, samples);
  parallel_for_heavy(samples_.points.size(), [&](size_t i) {
    const NearestPoint on = i < samples
                                ? NearestPoint{even.points[i], even.triangles[i]}
                                : index_->nearest(details[i - samples], INFINITY).value_or(NearestPoint{});
    samples_.points.set(i, on.point);
    samples_.triangles[i] = on.triangle;
  });
  for (const MarkedLine& line : marked.lines) lines_.push_back(guide_along(line.edges));
  const HalfEdges edges = half_edges(marked.mesh);
  std::vector<VertexPair> open;
  for (uint32_t edge = 0; edge < edges.twins.size(); ++edge) {
    if (edges.twins[edge] == HalfEdges::border)
      open.push_back({marked.mesh.corners[edge], marked.mesh.corners[next_corner(edge)]});
  }
  if (!open.empty()) borders_ = guide_along(open);
}

FitTarget::Guide FitTarget::guide_along(std::span<const VertexPair> edges) const {
  Mesh segments{.points = Points::with_size(2 * edges.size()),
                .corners = HostBuffer<uint32_t>(3 * edges.size())};
  for (uint32_t i = 0; i < edges.size(); ++i) {
    for (uint32_t end = 0; end < 2; ++end)
      segments.points.set(2 * i + end, marked_.mesh.points[edges[i][end]]);
    std::ranges::copy(std::array{2 * i, 2 * i + 1, 2 * i + 1}, &segments.corners[size_t{3} * i]);
  }
  std::unique_ptr<TriangleIndex> index = index_triangles(segments);
  return {std::move(segments), std::move(index)};
}

std::vector<FitConstraint> FitTarget::constraints(const Lattice& lattice, const CageTopology& topology,
                                                  int round) const {
  const Matcher matcher(*this, lattice.cage, topology);
  std::vector<FitConstraint> constraints;
  matcher.from_samples(round, constraints);
  matcher.from_patches(round, constraints);
  for (size_t line = 0; line < lines_.size(); ++line) {
    for (const auto& [a, b] : lattice.lines[line].edges)
      matcher.from_edge(topology.edge_between(a, b), lines_[line], constraints);
  }
  for (uint32_t edge = 0; edge < topology.corner_count(); ++edge) {
    if (topology.twin(edge) == CageTopology::none) matcher.from_edge(edge, borders_, constraints);
  }
  return constraints;
}

std::vector<float> FitTarget::relative_errors(const Lattice& lattice) const {
  const Cage& cage = lattice.cage;
  std::vector<size_t> faces;  // By patch.
  for (size_t face = 0; face < cage.face_count(); ++face)
    faces.insert(faces.end(), cage.face(face).size() == 4 ? 1 : 3, face);
  const CageTopology topology(cage);
  std::vector<FitConstraint> constraints;
  Matcher(*this, cage, topology).from_samples(1, constraints);
  std::vector<float> relative_errors(cage.points.size());
  double total = 1e-30;
  for (const FitConstraint& constraint : constraints) {
    const std::span<const uint32_t> vertices = cage.face(faces[constraint.patch]);
    const float error = constraint.weight * constraint.weight * std::pow(std::abs(constraint.distance), 1.6F);
    for (const uint32_t vertex : vertices)
      relative_errors[vertex] += error / static_cast<float>(vertices.size());
    total += error;
  }
  for (float& relative_error : relative_errors)
    relative_error = static_cast<float>(relative_error / total * static_cast<double>(relative_errors.size()));
  return relative_errors;
}

}  // namespace kigata
