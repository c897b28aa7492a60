#include "host/methods/fit/displacement_system.h"

#include <algorithm>

#include "host/geometry/subdivision/stencils.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Each row starts with its diagonal.
SparseMatrix graph_laplacian(const Mesh& mesh, const HalfEdges& edges) {
  RowBuilder rows;
  for (uint32_t vertex = 0; vertex < mesh.points.size(); ++vertex) {
    const auto link = [&](uint32_t neighbour) {
      rows.add(vertex, 1);
      rows.add(neighbour, -1);
    };
    rows.add(vertex, 0);
    for (const uint32_t corner : edges.vertex_corners[vertex]) {
      link(mesh.corners[next_corner(corner)]);
      if (!HalfEdges::is_edge(edges.twins[previous_corner(corner)]))
        link(mesh.corners[previous_corner(corner)]);
    }
    rows.end_row();
  }
  return rows.finish();
}

/// Each row starts with the same columns as in `matrix`.
SparseMatrix times_itself(const SparseMatrix& matrix) {
  const HostBuffer<uint32_t>& offsets = matrix.rows.offsets;
  RowBuilder rows;
  for (size_t row = 0; row < matrix.rows.size(); ++row) {
    for (uint32_t k = offsets[row]; k < offsets[row + 1]; ++k) {
      const uint32_t middle = matrix.rows.items[k];
      for (uint32_t j = offsets[middle]; j < offsets[middle + 1]; ++j)
        rows.add(matrix.rows.items[j], matrix.values[k] * matrix.values[j]);
    }
    rows.end_row();
  }
  return rows.finish();
}

}  // namespace

DisplacementSystem::DisplacementSystem(const Mesh& mesh, const HalfEdges& edges, bool can_bend)
    : corners_(mesh.corners.share(0, mesh.corners.size())),
      entries_(mesh.corners.size()),
      sides_(Points::with_size(mesh.points.size())) {
  const SparseMatrix laplacian = graph_laplacian(mesh, edges);
  matrix_ = can_bend ? times_itself(laplacian)
                     : SparseMatrix{{laplacian.rows.offsets.clone(), laplacian.rows.items.clone()},
                                    laplacian.values.clone()};
  units_.resize(matrix_.values.size());
  parallel_for(mesh.points.size(), [&](size_t row) {
    const uint32_t first = matrix_.rows.offsets[row];
    for (uint32_t k = 0; k < matrix_.rows[row].size(); ++k) {
      units_[first + k] = {
          k < laplacian.rows[row].size() ? laplacian.values[laplacian.rows.offsets[row] + k] : 0,
          matrix_.values[first + k]};
    }
  });
  parallel_for(entries_.size(), [&](size_t corner) {
    const std::span<const uint32_t> columns = matrix_.rows[corners_[corner]];
    for (size_t i = 0; i < 3; ++i) {
      entries_[corner][i] = static_cast<uint32_t>(
          &*std::ranges::find(columns, corners_[corner - corner % 3 + i]) - matrix_.rows.items.data());
    }
  });
}

void DisplacementSystem::start(Stiffness stiffness) {
  constexpr float inertia = 1e-3F;  // Holds what nothing pulls, such as a loose vertex.
  parallel_for(units_.size(), [&](size_t k) {
    matrix_.values[k] = stiffness.stretch * units_[k].stretch + stiffness.bend * units_[k].bend;
  });
  parallel_for(sides_.size(), [&](size_t row) {
    matrix_.values[matrix_.rows.offsets[row]] += inertia;
    sides_.set(row, {});
  });
}

void DisplacementSystem::pull_vertex(uint32_t vertex, Vec3f move, float weight) {
  matrix_.values[matrix_.rows.offsets[vertex]] += weight;
  sides_.set(vertex, sides_[vertex] + move * weight);
}

void DisplacementSystem::pull_triangle(uint32_t triangle, Vec3f shares, Vec3f move, float weight) {
  for (int i = 0; i < 3; ++i) {
    const uint32_t corner = 3 * triangle + static_cast<uint32_t>(i);
    for (int j = 0; j < 3; ++j)
      matrix_.values[entries_[corner][static_cast<size_t>(j)]] += weight * (shares[i] * shares[j]);
    sides_.set(corners_[corner], sides_[corners_[corner]] + move * (weight * shares[i]));
  }
}

Points DisplacementSystem::moved(const Points& points, SolveLimits limits, const Backend& backend) const {
  Points result = download(backend, backend.solve(upload(backend, matrix_), upload(backend, sides_), limits));
  parallel_for(result.size(), [&](size_t i) { result.set(i, points[i] + result[i]); });
  return result;
}

}  // namespace kigata
