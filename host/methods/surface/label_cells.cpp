// A cell with two labels gets the triangles of the ordinary polygonizer, with the higher label as the inside.
// A cell with more is built from its faces, much as in Wu and Sullivan, "Multiple material marching cubes
// algorithm". Each face gets segments that part its labels, and each connected set of segments is joined to
// an apex within the cell. The segments depend only on the face's own four voxels, and on a face with two
// labels they are the polygonizer's, so neighbouring cells always agree.
#include "host/methods/surface/label_cells.h"

#include <algorithm>
#include <span>
#include <utility>

#include "host/methods/walls/fans.h"
#include "host/methods/walls/parting.h"
#include "kernels/polygonize/cell_table.h"

namespace kigata {
namespace {

constexpr CellPlace midway(uint32_t corner, uint32_t other) {
  const auto place = [](uint32_t c) { return (c & 1U) + 3 * (c >> 1 & 1U) + 9 * (c >> 2); };
  return static_cast<CellPlace>(place(corner) + place(other));
}

Vec3f share_of(CellPlace place) { return half_steps_to(place).as<float>() / 2; }

TwoLabelCell two_label_cell(uint32_t cell_case) {
  using namespace polygonize;
  const CellTriangles& cell = triangle_table(false)[cell_case];
  TwoLabelCell result{{}, static_cast<uint8_t>(cell.corner_count / 3)};
  for (uint32_t i = 0; i < cell.corner_count; ++i) {
    for (uint32_t edge = 0; edge < cell_edges; ++edge) {
      const CursorOffset offset = cursor_of(cell_case, edge);
      if (is_boundary_pair(cell_case, edge) && offset.cursor == cell.cursor[i] &&
          offset.ahead == cell.ahead[i])
        result.triangles[i / 3][i % 3] = midway(edge_start(edge), edge_end(edge));
    }
  }
  return result;
}

/// A line on a cell's face, with the labels to its left and right as seen from outside the cell.
struct FaceSegment {
  CellPlace from, to;
  uint16_t left, right;
  bool ends_in_centre;  ///< Of the face, where three or four labels meet.
};

/// A face's corners, anticlockwise as seen from outside.
using Face = std::array<uint32_t, 4>;
constexpr std::array<Face, 6> cell_faces{
    {{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4}, {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}}};

/// Side i runs from corner i to the next.
void add_face_segments(const CellLabels& cell, const Face& corners, FaceSegment*& end) {
  const auto label = [&](uint32_t i) { return cell[corners[i % 4]]; };
  const auto middle_of_side = [&](uint32_t i) { return midway(corners[i % 4], corners[(i + 1) % 4]); };
  const auto add = [&](uint32_t side, CellPlace to, bool ends_in_centre) {
    *end++ = {middle_of_side(side), to, label(side), label(side + 1), ends_in_centre};
  };
  std::array<uint32_t, 4> parted{};
  size_t count = 0;
  for (uint32_t side = 0; side < 4; ++side) {
    parted[count] = side;
    count += static_cast<size_t>(label(side) != label(side + 1));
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

/// A bit for each end.
uint32_t places_of(const FaceSegment& segment) { return 1U << segment.from | 1U << segment.to; }

/// The apex lies among the centres of the faces through which a seam enters the cell, which keeps the seam
/// straight. Without two such faces it lies among all the segments.
Vec3f apex_of(std::span<const FaceSegment> segments) {
  uint32_t centres = 0;
  for (const FaceSegment& segment : segments)
    centres |= static_cast<uint32_t>(segment.ends_in_centre) << segment.to;
  const bool has_seam = (centres & (centres - 1)) != 0;
  Vec3<uint32_t> sum{};
  uint32_t count = 0;
  for (const FaceSegment& segment : segments) {
    if (has_seam && !segment.ends_in_centre) continue;
    sum += half_steps_to(segment.to) + half_steps_to(has_seam ? segment.to : segment.from);
    count += 2;
  }
  return sum.as<float>() / static_cast<float>(2 * count);
}

/// Whether the solids round a cone could be parted at its apex; see `unpartable_triangles`.
bool can_part(std::span<const FaceSegment> cone, Vec3f apex) {
  // No cone with fewer segments has two tight fans, by trial of the cells.
  constexpr size_t fewest_for_tight_fans = 12;
  if (cone.size() < fewest_for_tight_fans) return true;
  std::vector<FanMember> members;
  for (const FaceSegment& segment : cone) {
    members.push_back({0, segment.from, segment.to, segment.right, 0});
    members.push_back({0, segment.to, segment.from, segment.left, 0});
  }
  std::vector<std::vector<Vec3f>> normals(sort_into_fans(members));
  const auto arm = [&](uint32_t place) { return share_of(static_cast<CellPlace>(place)) - apex; };
  for (const FanMember& member : members)
    normals[member.fan].push_back(normalized(cross(arm(member.next), arm(member.previous))));
  return std::ranges::count_if(normals, [](const std::vector<Vec3f>& fan) { return !way_in(fan); }) <= 1;
}

/// `corners` run anticlockwise as seen from `front`.
void add_wall(PlaceTriangle corners, uint16_t back, uint16_t front, JunctionWalls& walls) {
  if (back == front) return;
  if (back < front) std::swap(corners[1], corners[2]);
  walls.triangles.push_back(corners);
  walls.sides.push_back({std::max(back, front), std::min(back, front)});
}

/// In place of an apex where too much would meet: a small cube in the middle of the cell, filled with the
/// lowest label. The pattern of the cell's faces is repeated on it, and walls join each segment to its copy.
class CellCore {
 public:
  CellCore(const CellLabels& cell, JunctionWalls& walls)
      : cell_(cell), filling_(std::ranges::min(cell)), walls_(walls) {}

  void add_face(const Face& face) {
    std::array<FaceSegment, 4> buffer{};
    FaceSegment* end = buffer.data();
    add_face_segments(cell_, face, end);
    const std::span segments(buffer.data(), end);
    for (const auto [from, to, left, right, ends_in_centre] : segments) {
      add_wall({from, to, copy_of(to)}, right, left, walls_);
      add_wall({from, copy_of(to), copy_of(from)}, right, left, walls_);
    }
    // The outline of the face, and then each label's convex share of it, starting at a corner.
    std::vector<CellPlace> outline;
    for (size_t i = 0; i < 4; ++i) {
      outline.push_back(midway(face[i], face[i]));
      if (cell_[face[i]] != cell_[face[(i + 1) % 4]]) outline.push_back(midway(face[i], face[(i + 1) % 4]));
    }
    uint32_t covered = 0;
    for (const uint32_t corner : face) {
      if (cell_[corner] == filling_ || (covered >> midway(corner, corner) & 1) != 0) continue;
      const std::vector<CellPlace> polygon = trace(midway(corner, corner), outline, segments);
      for (const CellPlace place : polygon) covered |= 1U << place;
      add_polygon(polygon, cell_[corner]);
    }
  }

 private:
  /// Goes anticlockwise along the outline, and turns off it at each segment.
  static std::vector<CellPlace> trace(CellPlace start, std::span<const CellPlace> outline,
                                      std::span<const FaceSegment> segments) {
    std::vector<CellPlace> polygon;
    const auto along = [&](CellPlace place) {
      return outline[static_cast<size_t>(std::ranges::find(outline, place) - outline.begin() + 1) %
                     outline.size()];
    };
    for (CellPlace at = start; polygon.empty() || at != start; at = along(at)) {
      polygon.push_back(at);
      const auto segment =
          std::ranges::find_if(segments, [&](const FaceSegment& s) { return s.from == at || s.to == at; });
      if (segment == segments.end()) continue;
      if (segment->ends_in_centre) {
        polygon.push_back(segment->to);
        at = (segment == segments.begin() ? segments.back() : *(segment - 1)).from;
      } else {
        at = segment->from == at ? segment->to : segment->from;
      }
      polygon.push_back(at);
    }
    return polygon;
  }

  /// No three of its places that include the first are in line.
  void add_polygon(std::span<const CellPlace> polygon, uint16_t label) {
    for (size_t i = 2; i < polygon.size(); ++i)
      add_wall({copy_of(polygon[0]), copy_of(polygon[i - 1]), copy_of(polygon[i])}, filling_, label, walls_);
  }

  CellPlace copy_of(CellPlace place) {
    constexpr float core_side = 0.4F;
    constexpr Vec3f middle{0.5F, 0.5F, 0.5F};
    if (copies_[place] == 0) {
      copies_[place] = next_copy_++;
      walls_.apexes.push_back(middle + (share_of(place) - middle) * core_side);
    }
    return copies_[place];
  }

  const CellLabels& cell_;
  uint16_t filling_;
  JunctionWalls& walls_;
  std::array<CellPlace, first_apex> copies_{};
  CellPlace next_copy_ = first_apex;
};

}  // namespace

const std::array<TwoLabelCell, 256>& two_label_cells() {
  static const auto cells = [] {
    std::array<TwoLabelCell, polygonize::cell_cases> all{};
    for (uint32_t cell_case = 0; cell_case < all.size(); ++cell_case)
      all[cell_case] = two_label_cell(cell_case);
    return all;
  }();
  return cells;
}

void JunctionWalls::add(const CellLabels& cell) {
  std::array<FaceSegment, 4 * cell_faces.size()> segments{};
  FaceSegment* end = segments.data();
  for (const Face& face : cell_faces) add_face_segments(cell, face, end);
  CellPlace apex = first_apex;
  for (FaceSegment* first = segments.data(); first != end; ++apex) {
    uint32_t reached = places_of(*first);
    const auto is_reached = [&](const FaceSegment& segment) { return (places_of(segment) & reached) != 0; };
    for (uint32_t before = 0; std::exchange(before, reached) != reached;) {
      for (const FaceSegment& segment : std::span(first, end))
        reached |= is_reached(segment) ? places_of(segment) : 0;
    }
    const std::span cone(first, std::partition(first, end, is_reached));
    const Vec3f place = apex_of(cone);
    // A cone that winds so much leaves no room for another.
    if (cone.size() == static_cast<size_t>(end - segments.data()) && !can_part(cone, place)) {
      CellCore core(cell, *this);
      for (const Face& face : cell_faces) core.add_face(face);
      return;
    }
    apexes.push_back(place);
    for (const FaceSegment& segment : cone)
      add_wall({segment.from, segment.to, apex}, segment.right, segment.left, *this);
    first += cone.size();
  }
}

}  // namespace kigata
