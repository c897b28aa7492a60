// Each patch is a grid of n by n cells. Vertices are numbered by arithmetic: the network's own, then those
// inside each edge, then those inside each patch. So patches agree on their shared vertices and can be filled
// in parallel. Where a side is two edges, the cells along it have a further vertex, which avoids T-junctions.
#include "host/geometry/patches/tessellate.h"

#include <algorithm>

#include "host/base/feedback/errors.h"
#include "host/base/process/memory.h"
#include "host/geometry/cage/cage.h"
#include "host/geometry/mesh/weld.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Places in a patch are counted in half segments, because a side of two edges has points between the grid's.
class Tessellator {
 public:
  Tessellator(const PatchNetwork& network, uint32_t segments, bool wants_places)
      : network_(network),
        n_(segments),
        first_inner_(network.vertices.size() + network.edges.size() * (n_ - 1)),
        inner_count_(n_ == 1 ? 1 : size_t{n_ - 1} * (n_ - 1)) {
    for (const PatchNetwork::Face& face : network.faces) {
      size_t triangles = n_ == 1 ? 4 : size_t{2} * n_ * n_;
      for (const PatchNetwork::Side& side : face.sides) triangles += size_t{side.count - 1} * n_;
      first_triangles_.push_back(first_triangles_.back() + triangles);
    }
    const size_t triangles = first_triangles_.back();
    if (triangles > max_triangles_in_memory)
      throw InputError("that would be {} triangles, and the limit is {}. Give fewer --segments.", triangles,
                       max_triangles_in_memory);
    // The mesh takes 18 bytes a triangle, and separating its vertices takes some more.
    constexpr size_t bytes_per_triangle = 30;
    if (triangles > 1'000'000) require_memory(bytes_per_triangle * triangles, "so many segments");
    result_ = {{.points = Points::with_size(first_inner_ + network.faces.size() * inner_count_),
                .corners = HostBuffer<uint32_t>(3 * triangles),
                .origin = origin_for(bounding_box(network.vertices)),
                .space = network.space},
               HostBuffer<PatchTriangle>(wants_places ? triangles : 0)};
  }

  Tessellation run() {
    parallel_for(network_.vertices.size(), [&](size_t i) { set_point(i, network_.vertices[i]); });
    parallel_for(network_.edges.size(), [&](size_t edge) {
      for (uint32_t step = 1; step < n_; ++step) {
        set_point(vertex_on({static_cast<uint32_t>(edge), false}, step),
                  point_on(network_.edges[edge].curve, static_cast<double>(step) / n_));
      }
    });
    parallel_for_heavy(network_.faces.size(), [&](size_t face) { fill(static_cast<uint32_t>(face)); });
    return std::move(result_);
  }

 private:
  struct Place {
    uint32_t u, v;
  };

  void set_point(size_t vertex, Vec3d point) {
    result_.mesh.points.set(vertex, (point - result_.mesh.origin).as<float>());
  }

  uint32_t vertex_on(PatchNetwork::Use use, uint32_t step) const {
    if (step == 0) return network_.start_of(use);
    return static_cast<uint32_t>(network_.vertices.size() + size_t{use.edge} * (n_ - 1) +
                                 (use.is_reversed ? n_ - step : step) - 1);
  }

  /// The side that a place is on, and how far along; side 4 for a place inside.
  std::pair<size_t, uint32_t> side_of(Place place) const {
    const uint32_t end = 2 * n_;
    if (place.v == 0 && place.u < end) return {0, place.u};
    if (place.u == end && place.v < end) return {1, place.v};
    if (place.v == end && place.u > 0) return {2, end - place.u};
    return {place.u == 0 ? 3 : 4, end - place.v};
  }

  uint32_t vertex_at(uint32_t face, Place place) const {
    if (const auto [index, along] = side_of(place); index < 4) {
      const PatchNetwork::Side& side = network_.faces[face].sides[index];
      const uint32_t step = along * side.count / 2;
      return vertex_on(side.storage[step / n_], step % n_);
    }
    const size_t within = n_ == 1 ? 0 : size_t{place.v / 2 - 1} * (n_ - 1) + place.u / 2 - 1;
    return static_cast<uint32_t>(first_inner_ + face * inner_count_ + within);
  }

  void fill(uint32_t face) {
    const double half = 0.5 / n_;
    for (uint32_t v = std::min(n_, 2U); v < 2 * n_; v += 2) {
      for (uint32_t u = std::min(n_, 2U); u < 2 * n_; u += 2)
        set_point(vertex_at(face, {u, v}), network_.faces[face].patch.point(u * half, v * half));
    }
    size_t triangle = first_triangles_[face];
    for (uint32_t v = 0; v < 2 * n_; v += 2) {
      for (uint32_t u = 0; u < 2 * n_; u += 2) fill_cell(face, {u, v}, triangle);
    }
  }

  /// Triangulates a cell as a fan from a point inside the patch. A diagonal between two sides could also be
  /// the next patch's, and would then have four triangles.
  void fill_cell(uint32_t face, Place low, size_t& triangle) {
    std::array<Place, 8> ring{};
    std::array<uint32_t, 8> vertices{};
    size_t size = 0;
    for (size_t step = 0; step < 8; ++step) {
      const auto [u, v] = beside_side<uint32_t>(step / 2, step % 2, 0, 2);
      const Place place{low.u + u, low.v + v};
      const size_t side = side_of(place).first;
      if (step % 2 == 1 && (side == 4 || network_.faces[face].sides[side].count == 1)) continue;
      ring[size] = place;
      vertices[size++] = vertex_at(face, place);
    }
    const Place hub = n_ == 1 ? Place{1, 1} : ring[choose_hub(std::span(ring).first(size), vertices)];
    const uint32_t hub_vertex = vertex_at(face, hub);
    const float half = 0.5F / static_cast<float>(n_);
    const auto scaled = [&](uint32_t a, uint32_t b, uint32_t c) {
      return std::array{static_cast<float>(a) * half, static_cast<float>(b) * half,
                        static_cast<float>(c) * half};
    };
    for (size_t i = size - 1, j = 0; j < size; i = j++) {
      if (vertices[i] == hub_vertex || vertices[j] == hub_vertex) continue;
      std::ranges::copy(std::array{hub_vertex, vertices[i], vertices[j]},
                        &result_.mesh.corners[3 * triangle]);
      if (!result_.places.empty())
        result_.places[triangle] = {face, scaled(hub.u, ring[i].u, ring[j].u),
                                    scaled(hub.v, ring[i].v, ring[j].v)};
      ++triangle;
    }
  }

  /// Chooses, of the cell's corners inside the patch, one on the shorter diagonal.
  size_t choose_hub(std::span<const Place> ring, const std::array<uint32_t, 8>& vertices) const {
    size_t hub = 0;
    float least = INFINITY;
    for (size_t i = 0; i < ring.size(); ++i) {
      if (side_of(ring[i]).first < 4) continue;
      const Vec3f diagonal =
          result_.mesh.points[vertices[i]] - result_.mesh.points[vertices[(i + 2) % ring.size()]];
      if (!(dot(diagonal, diagonal) >= least)) {
        least = dot(diagonal, diagonal);
        hub = i;
      }
    }
    return hub;
  }

  const PatchNetwork& network_;
  uint32_t n_;
  size_t first_inner_, inner_count_;
  std::vector<size_t> first_triangles_{0};
  Tessellation result_;
};

}  // namespace

Mesh tessellate(const PatchNetwork& network, uint32_t segments) {
  Mesh mesh = Tessellator(network, segments, false).run().mesh;
  separate_coincident_vertices(mesh);
  return mesh;
}

Tessellation tessellate_with_places(const PatchNetwork& network, uint32_t segments) {
  return Tessellator(network, segments, true).run();
}

}  // namespace kigata
