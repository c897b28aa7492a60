// Region-growing mesh compression. Each shell grows from one face, and every further face is entered across
// an open edge, its gate. Most of a face's other vertices are either new or next along the boundary of what
// has been coded, so each costs few bits. A new vertex's position is predicted from the faces already there,
// and only the difference is stored.
//
// Writer and reader run the same code and predict from the same integers, so they cannot drift apart.
#include "host/modelling/lattice/cage_coder.h"

#include <algorithm>
#include <bit>
#include <optional>

#include "host/base/feedback/errors.h"
#include "host/geometry/cage/topology.h"

namespace kigata {
namespace {

using GridPoint = Vec3<int64_t>;
constexpr uint32_t unnumbered = CageTopology::none;

/// Writes `source`, or reads if that is null. Either way it builds the cage that the file holds.
class CageCoder {
 public:
  CageCoder(const Cage* source, double step, RangeCoder& coder)
      : source_(source), step_(step), coder_(coder) {
    if (source == nullptr) return;
    topology_.emplace(*source);
    numbers_.assign(source->points.size(), unnumbered);
  }

  Cage run() {
    for (uint32_t seed = next_seed(0); coder_.bit(seed != unnumbered, has_more_); seed = next_seed(seed)) {
      size_t face = cage_.face_count();
      code_face(seed, {}, {});
      for (; face < cage_.face_count(); ++face) grow_from(face);
    }
    for (const GridPoint point : grid_) cage_.points.push_back(point.as<double>() * step_);
    if (coder_.bit(source_ != nullptr && !source_->tilts.empty(), has_tilts_)) code_tilts();
    return std::move(cage_);
  }

  std::vector<uint32_t>& numbers() { return numbers_; }

 private:
  /// The open half-edges at a vertex, by their other ends.
  struct OpenEdges {
    std::vector<uint32_t> leaving, arriving;
    size_t faces = 0;
  };

  uint32_t next_seed(uint32_t corner) const {
    for (; source_ != nullptr && corner < source_->corners.size(); ++corner) {
      if (numbers_[source_->corners[corner]] == unnumbered) return corner;
    }
    return unnumbered;
  }

  void grow_from(size_t face) {
    const std::vector<uint32_t> vertices(cage_.face(face).begin(), cage_.face(face).end());
    GridPoint centre{};
    for (const uint32_t vertex : vertices) centre += grid_[vertex];
    centre = centre / std::ssize(vertices);
    for (size_t i = 0; i < vertices.size(); ++i) {
      const uint32_t a = vertices[i];
      const uint32_t b = vertices[(i + 1) % vertices.size()];
      if (std::ranges::count(open_edges_[a].leaving, b) == 0) continue;
      const uint32_t gate = topology_ ? topology_->twin(originals_[cage_.starts[face] + i]) : unnumbered;
      if (coder_.bit(gate == unnumbered, is_border_)) continue;
      const GridPoint outwards = (grid_[a] + grid_[b]) / 2 - centre;
      code_face(gate, {b, a}, outwards * (vertices.size() == 3 ? 5 : 3) / 2);
    }
  }

  /// Codes one face, of which `vertices` are known already. When writing, `corner` is the source's corner at
  /// its first vertex. `outwards` predicts the step from the gate to the face's far side.
  void code_face(uint32_t corner, std::vector<uint32_t> vertices, GridPoint outwards) {
    const uint64_t sides =
        3 + coder_.number(topology_ ? source_->face(topology_->face(corner)).size() - 3 : 0, sides_);
    if (sides > max_face_sides || cage_.corners.size() + sides > max_lattice_corners)
      throw InputError("a lattice may have {} corners, and {} in a face.", max_lattice_corners,
                       max_face_sides);
    for (size_t i = 0; i < sides; ++i) {
      if (i >= vertices.size())
        vertices.push_back(code_vertex(topology_ ? topology_->from(corner) : 0, vertices, sides, outwards));
      if (!topology_) continue;
      originals_.push_back(corner);
      corner = topology_->next(corner);
    }
    cage_.add_face(vertices);
    for (size_t i = 0; i < sides; ++i) add_half_edge(vertices[i], vertices[(i + 1) % sides]);
  }

  void add_half_edge(uint32_t from, uint32_t to) {
    if (++open_edges_[from].faces > max_face_sides)
      throw InputError("a vertex may have {} faces.", max_face_sides);
    if (std::erase(open_edges_[to].leaving, from) > 0) {
      std::erase(open_edges_[from].arriving, to);
    } else {
      open_edges_[from].leaving.push_back(to);
      open_edges_[to].arriving.push_back(from);
    }
  }

  /// Codes the vertex that follows `before` in a face: as new, as one of three likely neighbours on the
  /// boundary, or else by how long ago it was new.
  uint32_t code_vertex(uint32_t original, std::span<const uint32_t> before, size_t sides,
                       GridPoint outwards) {
    const uint32_t known = topology_ ? numbers_[original] : unnumbered;
    const size_t left = std::min<size_t>(sides - before.size(), 2) - 1;
    const auto valence_class = [&](uint32_t vertex) {
      return std::clamp<size_t>(open_edges_[vertex].faces, 2, 5) - 2;
    };
    auto& choices =
        choices_[left][before.empty() ? 0 : 4 * valence_class(before.front()) + valence_class(before.back())];
    if (coder_.bit(known == unnumbered, choices[0])) {
      if (topology_) numbers_[original] = static_cast<uint32_t>(grid_.size());
      add_point(original, predicted(before, sides, outwards));
      return static_cast<uint32_t>(grid_.size() - 1);
    }
    if (before.empty()) throw damaged("a shell starts at an old vertex");
    const auto newest = [](const std::vector<uint32_t>& list) {
      return list.empty() ? unnumbered : list.back();
    };
    const uint32_t ahead = newest(open_edges_[before.front()].leaving);
    const std::array candidates{newest(open_edges_[before.back()].arriving), ahead,
                                ahead == unnumbered ? ahead : newest(open_edges_[ahead].leaving)};
    for (size_t i = 0; i < candidates.size(); ++i) {
      if (candidates[i] != unnumbered && coder_.bit(known == candidates[i], choices[i + 1]))
        return candidates[i];
    }
    const uint64_t age = coder_.number(topology_ ? grid_.size() - 1 - known : 0, ages_);
    if (age >= grid_.size()) throw damaged("a face uses a vertex that does not exist");
    return static_cast<uint32_t>(grid_.size() - 1 - age);
  }

  /// Where a new vertex is expected. A quad's fourth completes a parallelogram.
  GridPoint predicted(std::span<const uint32_t> before, size_t sides, GridPoint outwards) const {
    if (before.size() < 2) return grid_.empty() ? GridPoint{} : grid_.back();
    const GridPoint last = grid_[before.back()];
    if (before.size() == 2) return (sides == 3 ? (last + grid_[before[0]]) / 2 : last) + outwards;
    return sides == 4 ? last + grid_[before[0]] - grid_[before[1]] : last;
  }

  void add_point(uint32_t original, GridPoint guess) {
    std::array<int64_t, 3> point{};
    for (int axis = 0; axis < 3; ++axis) {
      const int64_t actual = topology_ ? std::llround(source_->points[original][axis] / step_) : 0;
      const int64_t residual = coder_.signed_number(actual - guess[axis], residuals_[residual_context_]);
      constexpr int64_t limit = int64_t{1} << 48;
      if (std::abs(residual) > 16 * limit || std::abs(guess[axis] + residual) > limit)
        throw damaged("a point is out of range");
      const auto bits = static_cast<size_t>(std::bit_width(static_cast<uint64_t>(std::abs(residual))));
      residual_context_ = std::min(bits / 2, residuals_.size() - 1);
      point[static_cast<size_t>(axis)] = guess[axis] + residual;
    }
    grid_.push_back({point[0], point[1], point[2]});
    open_edges_.emplace_back();
  }

  void code_tilts() {
    constexpr double steps = 128;
    cage_.tilts.resize(grid_.size());
    for (size_t i = 0; i < numbers_.size(); ++i) cage_.tilts[numbers_[i]] = source_->tilts[i];
    std::array<RangeCoder::NumberModel, 2> models;
    for (Vec3d& tilt : cage_.tilts) {
      bool has_zero = false;
      const auto code = [&](double value) {
        const int64_t coded = coder_.signed_number(std::llround(value * steps), models[has_zero ? 1 : 0]);
        has_zero = has_zero || coded == 0;
        return static_cast<double>(coded) / steps;
      };
      tilt = {code(tilt.x), code(tilt.y), code(tilt.z)};
    }
  }

  static constexpr size_t max_face_sides = 4096;

  const Cage* source_;
  double step_;
  RangeCoder& coder_;
  std::optional<CageTopology> topology_;  ///< The source's.
  std::vector<uint32_t> numbers_;         ///< The number in the file of each of the source's vertices.
  std::vector<uint32_t> originals_;       ///< The source's corner for each corner of `cage_`.

  Cage cage_;
  std::vector<GridPoint> grid_;
  std::vector<OpenEdges> open_edges_;

  RangeCoder::BitModel has_more_, is_border_, has_tilts_;
  RangeCoder::NumberModel sides_, ages_;
  std::array<std::array<std::array<RangeCoder::BitModel, 4>, 16>, 2> choices_;
  std::array<RangeCoder::NumberModel, 12> residuals_;
  size_t residual_context_ = 0;
};

}  // namespace

Cage encode_cage(const Cage& cage, double step, RangeCoder& coder, std::vector<uint32_t>& numbers) {
  CageCoder writer(&cage, step, coder);
  Cage written = writer.run();
  numbers = std::move(writer.numbers());
  return written;
}

Cage decode_cage(double step, RangeCoder& coder) { return CageCoder(nullptr, step, coder).run(); }

}  // namespace kigata
