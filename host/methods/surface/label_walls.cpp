// A cell with two labels gets the triangles of the ordinary polygonizer, with the higher label as the inside.
// A cell with more is built from its faces, much as in Wu and Sullivan, "Multiple material marching cubes
// algorithm". Each face gets segments that part its labels, and each connected set of segments is joined to
// an apex within the cell. The segments depend only on the face's own four voxels, and on a face with two
// labels they are the polygonizer's, so neighbouring cells always agree.
#include "host/methods/surface/label_walls.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cstring>
#include <utility>
#include <vector>

#include "host/base/feedback/errors.h"
#include "kernels/core/parallel.h"
#include "kernels/polygonize/cell_table.h"

namespace kigata {
namespace {

/// The labels at a cell's corners, numbered as in cell_table.h.
using CellLabels = std::array<uint16_t, 8>;

/// A place in a cell, in halves of its sides.
using HalfSteps = Vec3<uint32_t>;

constexpr HalfSteps midway(uint32_t corner, uint32_t other) {
  const auto place = [](uint32_t c) { return HalfSteps{c & 1U, c >> 1 & 1U, c >> 2}; };
  return place(corner) + place(other);
}

/// For each case of the polygonizer, the places of its triangles' corners.
std::vector<std::vector<HalfSteps>> two_label_cases() {
  using namespace polygonize;
  std::vector<std::vector<HalfSteps>> cases(cell_cases);
  for (uint32_t cell_case = 0; cell_case < cell_cases; ++cell_case) {
    const CellTriangles& cell = triangle_table(false)[cell_case];
    for (uint32_t i = 0; i < cell.corner_count; ++i) {
      for (uint32_t edge = 0; edge < cell_edges; ++edge) {
        const CursorOffset offset = cursor_of(cell_case, edge);
        if (is_boundary_pair(cell_case, edge) && offset.cursor == cell.cursor[i] &&
            offset.ahead == cell.ahead[i])
          cases[cell_case].push_back(midway(edge_start(edge), edge_end(edge)));
      }
    }
  }
  return cases;
}

/// A line on a cell's face, with the labels to its left and right as seen from outside the cell.
struct FaceSegment {
  HalfSteps from, to;
  uint16_t left, right;
  bool ends_in_centre = false;  ///< Of the face, where three or four labels meet.
};

/// `corners` run anticlockwise as seen from outside. Side i runs from corner i to the next.
void add_face_segments(const CellLabels& cell, const std::array<uint32_t, 4>& corners,
                       std::vector<FaceSegment>& segments) {
  const auto label = [&](uint32_t i) { return cell[corners[i % 4]]; };
  const auto middle_of_side = [&](uint32_t i) { return midway(corners[i % 4], corners[(i + 1) % 4]); };
  const auto add = [&](uint32_t side, HalfSteps to, bool ends_in_centre) {
    segments.push_back({middle_of_side(side), to, label(side), label(side + 1), ends_in_centre});
  };
  std::array<uint32_t, 4> parted{};
  size_t count = 0;
  for (uint32_t side = 0; side < 4; ++side) {
    if (label(side) != label(side + 1)) parted[count++] = side;
  }
  if (count == 2) {
    add(parted[0], middle_of_side(parted[1]), false);
  } else if (count == 4 && (label(0) == label(2) || label(1) == label(3))) {
    // One diagonal's label goes through, the lower if both could. The other two corners are cut off.
    const bool joins_first = label(0) == label(2) && (label(1) != label(3) || label(0) < label(1));
    for (uint32_t side = joins_first ? 0 : 1; side < 4; side += 2) add(side, middle_of_side(side + 1), false);
  } else {
    for (const uint32_t side : std::span(parted).first(count))
      add(side, midway(corners[0], corners[2]), true);
  }
}

/// The walls in some consecutive layers of cells.
struct SlabWalls {
  std::vector<Vec3f> points;
  std::vector<uint32_t> corners;
  std::vector<Sides> sides;

  /// The slots and numbers of the vertices in its lowest and its highest plane of voxels, sorted. The next
  /// slab's `floor` lists the same vertices as this one's `ceiling`.
  std::vector<std::pair<size_t, uint32_t>> floor, ceiling;
};

/// Works in padded coordinates, with background all round. Layer z lies between the slices z - 1 and z.
class SlabWallMesher {
 public:
  SlabWallMesher(const LabelGrid& labels, uint32_t first_layer, uint32_t end_layer)
      : labels_(labels),
        geometry_(labels.geometry),
        width_(geometry_.size.x + 2),
        first_layer_(first_layer),
        end_layer_(end_layer),
        is_mirrored_(dot(cross(geometry_.column_step, geometry_.row_step), geometry_.step_below) < 0),
        slice_(geometry_.size.slice_voxels()),
        lower_(width_ * (geometry_.size.y + 2), 0),
        upper_(lower_.size(), 0) {
    for (Slots& slots : slots_) slots.numbers = HostBuffer<uint32_t>(3 * lower_.size(), 0);
  }

  SlabWalls run() && {
    load_plane(first_layer_, upper_);
    for (layer_ = first_layer_; layer_ < end_layer_; ++layer_) {
      std::swap(lower_, upper_);
      load_plane(layer_ + 1, upper_);
      std::swap(slots_[0], slots_[2]);
      slots_[1].stale = slots_[2].stale = static_cast<uint32_t>(walls_.points.size());
      for (row_ = 0; row_ <= geometry_.size.y; ++row_) mesh_row();
    }
    std::ranges::sort(walls_.floor);
    std::ranges::sort(walls_.ceiling);
    return std::move(walls_);
  }

 private:
  /// The vertices at one height, three places to a voxel. They are counted from 1 here, and numbers up to
  /// `stale` are left from an earlier layer, so the array is never cleared.
  struct Slots {
    HostBuffer<uint32_t> numbers;
    uint32_t stale = 0;
  };

  void load_plane(uint32_t plane, HostBuffer<uint16_t>& voxels) {
    if (plane == 0 || plane > geometry_.size.z) {
      std::ranges::fill(voxels, 0);
      return;
    }
    labels_.paint(plane - 1, slice_);
    for (size_t row = 0; row < geometry_.size.y; ++row)
      std::copy_n(&slice_[row * geometry_.size.x], geometry_.size.x, &voxels[(row + 1) * width_ + 1]);
  }

  void mesh_row() {
    const std::array<const uint16_t*, 4> rows{&lower_[row_ * width_], &lower_[(row_ + 1) * width_],
                                              &upper_[row_ * width_], &upper_[(row_ + 1) * width_]};
    const auto four_from = [&](size_t row, size_t column) {
      uint64_t word = 0;
      std::memcpy(&word, rows[row] + column, sizeof word);
      return word;
    };
    for (column_ = 0; column_ + 1 < width_; ++column_) {
      if (column_ + 4 <= width_) {
        // Four equal voxels in each row make three empty cells.
        const uint64_t same = rows[0][column_] * uint64_t{0x0001'0001'0001'0001};
        if (((four_from(0, column_) ^ same) | (four_from(1, column_) ^ same) |
             (four_from(2, column_) ^ same) | (four_from(3, column_) ^ same)) == 0) {
          column_ += 2;
          continue;
        }
      }
      CellLabels cell{};
      for (size_t corner = 0; corner < 8; ++corner) cell[corner] = rows[corner / 2][column_ + corner % 2];
      mesh_cell(cell);
    }
  }

  void mesh_cell(const CellLabels& cell) {
    static const std::vector<std::vector<HalfSteps>> cases = two_label_cases();
    const auto [low, high] = std::ranges::minmax(cell);
    if (low == high) return;
    uint32_t cell_case = 0;
    for (uint32_t corner = 0; corner < 8; ++corner) {
      if (cell[corner] != low && cell[corner] != high) {
        mesh_junction(cell);
        return;
      }
      cell_case |= static_cast<uint32_t>(cell[corner] == high) << corner;
    }
    const std::vector<HalfSteps>& places = cases[cell_case];
    for (size_t i = 0; i < places.size(); i += 3)
      add_triangle({vertex_at(places[i]), vertex_at(places[i + 1]), vertex_at(places[i + 2])}, high, low);
  }

  void mesh_junction(const CellLabels& cell) {
    constexpr std::array<std::array<uint32_t, 4>, 6> faces{
        {{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4}, {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}}};
    segments_.clear();
    for (const auto& face : faces) add_face_segments(cell, face, segments_);
    const auto touch = [](const FaceSegment& a, const FaceSegment& b) {
      return a.from == b.from || a.from == b.to || a.to == b.from || a.to == b.to;
    };
    for (size_t first = 0, end = 0; first < segments_.size(); first = end) {
      end = first + 1;
      for (size_t at = first; at < end; ++at) {
        for (size_t other = end; other < segments_.size(); ++other) {
          if (touch(segments_[at], segments_[other])) std::swap(segments_[end++], segments_[other]);
        }
      }
      add_cone(std::span(segments_).subspan(first, end - first));
    }
  }

  /// The apex lies among the centres of the faces through which a seam enters the cell, which keeps the seam
  /// straight. Without two such faces it lies among all the segments.
  void add_cone(std::span<const FaceSegment> segments) {
    const auto centre = std::ranges::find_if(segments, &FaceSegment::ends_in_centre);
    const bool has_seam = std::ranges::any_of(segments, [&](const FaceSegment& segment) {
      return segment.ends_in_centre && segment.to != centre->to;
    });
    HalfSteps sum{};
    double count = 0;
    for (const FaceSegment& segment : segments) {
      if (has_seam && !segment.ends_in_centre) continue;
      sum += segment.to + (has_seam ? segment.to : segment.from);
      count += 2;
    }
    const uint32_t apex = add_vertex(sum.as<double>() / count);
    for (const FaceSegment& segment : segments)
      add_triangle({vertex_at(segment.from), vertex_at(segment.to), apex}, segment.right, segment.left);
  }

  /// `vertices` run anticlockwise as seen from `front`, if the axes are right-handed.
  void add_triangle(std::array<uint32_t, 3> vertices, uint16_t back, uint16_t front) {
    if ((back < front) != is_mirrored_) std::swap(vertices[1], vertices[2]);
    for (const uint32_t vertex : vertices) walls_.corners.push_back(vertex);
    walls_.sides.push_back({std::max(back, front), std::min(back, front)});
  }

  uint32_t add_vertex(Vec3d half_steps) {
    const Vec3d share = half_steps / 2;
    const Vec3d origin = geometry_.plane_origin(int64_t{layer_} - 1) * (1 - share.z) +
                         geometry_.plane_origin(layer_) * share.z;
    walls_.points.push_back((origin + geometry_.column_step * (share.x + static_cast<double>(column_) - 1) +
                             geometry_.row_step * (share.y + static_cast<double>(row_) - 1))
                                .as<float>());
    return static_cast<uint32_t>(walls_.points.size() - 1);
  }

  /// The vertex in the middle of one of the cell's edges or faces.
  uint32_t vertex_at(HalfSteps place) {
    // A plane of voxels has no vertex at a voxel, and between planes the cell's centre is not shared.
    const size_t kind = place.x % 2 + 2 * (place.y % 2);
    const size_t slot = 3 * ((row_ + place.y / 2) * width_ + column_ + place.x / 2) + kind % 3;
    Slots& slots = slots_[place.z];
    if (slots.numbers[slot] > slots.stale) return slots.numbers[slot] - 1;
    const uint32_t vertex = add_vertex(place.as<double>());
    slots.numbers[slot] = vertex + 1;
    if (place.z == 0 && layer_ == first_layer_) walls_.floor.emplace_back(slot, vertex);
    if (place.z == 2 && layer_ + 1 == end_layer_) walls_.ceiling.emplace_back(slot, vertex);
    return vertex;
  }

  const LabelGrid& labels_;
  const Geometry& geometry_;
  size_t width_;
  uint32_t first_layer_, end_layer_;
  bool is_mirrored_;
  HostBuffer<uint16_t> slice_, lower_, upper_;
  std::array<Slots, 3> slots_;  ///< In the layer's lower plane, between its planes, and in its upper plane.
  std::vector<FaceSegment> segments_;
  size_t column_ = 0, row_ = 0;  ///< With `layer_`, the cell that is being meshed.
  uint32_t layer_ = 0;
  SlabWalls walls_;
};

/// A vertex between two slabs belongs to the lower.
Walls join_slabs(const std::vector<SlabWalls>& slabs) {
  std::vector<std::vector<uint32_t>> numbers(slabs.size());
  std::vector<size_t> first_triangles{0};
  uint32_t vertex_count = 0;
  for (size_t i = 0; i < slabs.size(); ++i) {
    numbers[i].assign(slabs[i].points.size(), UINT32_MAX);
    for (size_t k = 0; k < slabs[i].floor.size(); ++k)
      numbers[i][slabs[i].floor[k].second] = numbers[i - 1][slabs[i - 1].ceiling[k].second];
    for (uint32_t& number : numbers[i]) number = number == UINT32_MAX ? vertex_count++ : number;
    first_triangles.push_back(first_triangles.back() + slabs[i].sides.size());
  }
  Walls walls{{Points::with_size(vertex_count), HostBuffer<uint32_t>(3 * first_triangles.back())},
              HostBuffer<Sides>(first_triangles.back())};
  for (size_t i = 0; i < slabs.size(); ++i) {
    for (size_t k = 0; k < numbers[i].size(); ++k) walls.mesh.points.set(numbers[i][k], slabs[i].points[k]);
  }
  parallel_tasks(slabs.size(), [&](size_t i) {
    std::ranges::copy(slabs[i].sides, walls.sides.data() + first_triangles[i]);
    std::ranges::transform(slabs[i].corners, walls.mesh.corners.data() + 3 * first_triangles[i],
                           [&](uint32_t vertex) { return numbers[i][vertex]; });
  });
  return walls;
}

}  // namespace

Walls extract_walls(const LabelGrid& labels, Job& job) {
  // Enough layers to repay a slab's arrays, and few enough to share a small volume among threads.
  constexpr uint32_t slab_layers = 16;
  // With the adjacency and the copies that later steps make.
  constexpr uint64_t working_bytes_per_triangle = 128;
  const Feedback::Timer timer(job.feedback, "extract");
  vertex_margin(labels.geometry);  // Refuses voxels that 32-bit coordinates cannot tell apart.
  const uint64_t most_triangles =
      std::min(job.memory / working_bytes_per_triangle, max_triangles_in_memory / 2);
  const uint32_t layers = labels.geometry.size.z + 1;
  std::vector<SlabWalls> slabs((layers + slab_layers - 1) / slab_layers);
  std::atomic<uint64_t> triangles = 0;
  parallel_tasks(slabs.size(), [&](size_t i) {
    const auto first = static_cast<uint32_t>(i * slab_layers);
    slabs[i] = SlabWallMesher(labels, first, std::min(first + slab_layers, layers)).run();
    triangles += slabs[i].sides.size();
    if (triangles > most_triangles) {
      throw InputError(
          "the surface has more than {} triangles, too many to work on in {} of memory. Raise --memory, or "
          "take "
          "one label at a time.",
          most_triangles, describe_byte_count(job.memory));
    }
  });
  Walls walls = join_slabs(slabs);
  walls.solids.resize(labels.label_count);
  return walls;
}

}  // namespace kigata
