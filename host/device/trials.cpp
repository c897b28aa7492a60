#include "host/device/trials.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <functional>
#include <numbers>

#include "host/volume/geometry.h"

namespace kigata {
namespace {

/// A ball's voxels and surface on one device.
struct Ball {
  Ball(const Backend& device, uint32_t side) : backend(device), radius(0.4 * side) {
    const Geometry geometry = Geometry::regular({side, side, side}, Vec3d{-0.49, -0.48, -0.47} * side,
                                                {1, 0, 0}, {0, 1, 0}, {0, 0, 1});
    HostBuffer<int16_t> voxels(geometry.size.voxels());
    for (uint32_t i = 0; i < voxels.size(); ++i) {
      const uint32_t row = i / side;
      voxels[i] =
          static_cast<int16_t>(100 * (radius - length(geometry.position(i % side, row % side, row / side))));
    }
    field = {backend.upload(HostBuffer<std::byte>(voxels.storage(), 2 * voxels.size())), VoxelType::int16,
             geometry.size, place_slab(geometry, 0, side, vertex_margin(geometry)), 0.5};
    mesh = backend.extract_surface(field, max_triangles_in_memory).mesh;
  }

  bool is_on_surface(const Points& points) const {
    for (size_t i = 0; i < points.size(); ++i) {
      if (!(std::abs(length(points[i]) - radius) < 0.5)) return false;
    }
    return points.size() > 0;
  }

  const Backend& backend;
  double radius;
  Field field;
  DeviceMesh mesh;
};

class Trials {
 public:
  Trials(const Backend& backend, const Backend& reference, uint32_t side)
      : tested_(backend, side), expected_(reference, side) {}

  void add(std::string kernel, const auto& run, const auto& is_right) {
    const auto start = std::chrono::steady_clock::now();
    const auto result = run(tested_);
    const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;
    results_.push_back(
        {std::move(kernel), result == run(expected_) && is_right(expected_, result), time.count()});
  }

  const std::vector<Trial>& results() const { return results_; }

 private:
  Ball tested_, expected_;
  std::vector<Trial> results_;
};

void add_surface_trials(Trials& trials) {
  trials.add(
      "polygonize",
      [](const Ball& ball) {
        const DeviceMesh mesh = ball.backend.extract_surface(ball.field, max_triangles_in_memory).mesh;
        return std::pair(download(ball.backend, mesh.points), ball.backend.download(mesh.corners));
      },
      [](const Ball& ball, const auto& mesh) {
        return ball.is_on_surface(mesh.first) && mesh.second.size() / 3 == 2 * mesh.first.size() - 4;
      });
  trials.add(
      "polygons",
      [](const Ball& ball) { return download(ball.backend, ball.backend.native_polygons(ball.field)); },
      [](const Ball& ball, const IndexLists& polygons) {
        return polygons.items.size() == 4 * ball.mesh.points.size();
      });
  trials.add(
      "relax",
      [](const Ball& ball) {
        return download(ball.backend, ball.backend.relax(ball.field, ball.mesh.points));
      },
      std::mem_fn(&Ball::is_on_surface));
}

void add_mesh_trials(Trials& trials) {
  trials.add(
      "smooth",
      [](const Ball& ball) { return download(ball.backend, ball.backend.smooth(ball.mesh, {.rounds = 5})); },
      std::mem_fn(&Ball::is_on_surface));
  trials.add(
      "adjacency",
      [](const Ball& ball) {
        return download(ball.backend,
                        ball.backend.vertex_corners(ball.mesh.corners, ball.mesh.points.size()));
      },
      [](const Ball& ball, const IndexLists& lists) {
        return lists.offsets[lists.size()] == ball.mesh.corners.size();
      });
  trials.add(
      "measure", [](const Ball& ball) { return ball.backend.measure(ball.mesh, {}); },
      [](const Ball& ball, Measures measures) {
        const double area = 4 * std::numbers::pi * ball.radius * ball.radius;
        return std::abs(measures.area / area - 1) < 0.02 &&
               std::abs(3 * measures.volume / (area * ball.radius) - 1) < 0.02;
      });
}

}  // namespace

std::vector<Trial> run_trials(const Backend& backend, const Backend& reference, uint32_t side) {
  Trials trials(backend, reference, side);
  add_surface_trials(trials);
  add_mesh_trials(trials);
  return trials.results();
}

}  // namespace kigata
