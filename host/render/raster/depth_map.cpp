// A visibility buffer: drawing records only which triangle is nearest at each sample, and normals and colours
// are found afterwards, for those few. Burns and Hunt, "The Visibility Buffer". Most triangles of a CT's
// surface are smaller than the samples' spacing. Such a one covers the samples in its box, if there are any,
// which takes a few instructions and leaves no holes. Only larger ones are tested against their edges.
#include "host/render/raster/depth_map.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <span>
#include <tuple>
#include <utility>

namespace kigata {
namespace {

constexpr Colour plain_bone{232, 220, 196};
constexpr uint32_t sign_bit = 1U << 31;
constexpr size_t batch_triangles = 64;  // One for each bit of a word.

/// Flips a float's bits so that they sort as it does.
uint64_t key_of(float height, uint32_t element) {
  const auto bits = std::bit_cast<uint32_t>(height);
  return uint64_t{bits ^ ((0 - (bits >> 31)) | sign_bit)} << 32 | (element + 1);
}

/// Sixteen running extremes side by side, so that the compiler can use vectors.
Interval extent_along(const Points& points, Vec3f axis) {
  constexpr size_t lanes = 16;
  const float* const x = points.x.data();
  const float* const y = points.y.data();
  const float* const z = points.z.data();
  std::array<float, lanes> low;
  low.fill(dot(points[0], axis));
  std::array<float, lanes> high = low;
  const auto take = [&](size_t lane, size_t i) {
    const float place = dot(Vec3f{x[i], y[i], z[i]}, axis);
    low[lane] = place < low[lane] ? place : low[lane];
    high[lane] = place > high[lane] ? place : high[lane];
  };
  size_t first = 0;
  for (; first + lanes <= points.size(); first += lanes) {
    for (size_t lane = 0; lane < lanes; ++lane) take(lane, first + lane);
  }
  for (; first < points.size(); ++first) take(0, first);
  return {std::ranges::min(low), std::ranges::max(high)};
}

/// A cell has a column in its lower byte and a row in its upper. These vectors of the compiler's hold eight.
using EightCells = uint16_t __attribute__((vector_size(16)));
using CellBytes = uint8_t __attribute__((vector_size(16)));

/// The boxes of a batch of triangles, and a bit for each triangle that tells how to draw it.
struct BoxBatch {
  std::array<uint16_t, batch_triangles> first, last;  ///< The slots of the lowest and the highest sample.
  uint64_t small = 0;                                 ///< The box holds samples, and at most two each way.
  uint64_t large = 0;
};

/// Returns a bit for each lane, which must be all ones or all zeros.
uint64_t lane_bits(EightCells mask) {
  const auto halves = std::bit_cast<std::array<uint64_t, 2>>(mask & EightCells{1, 2, 4, 8, 16, 32, 64, 128});
  return (halves[0] | halves[1]) * 0x0001000100010001U >> 48;  // The product adds the four lanes up.
}

/// `window_slot` is that of cell 0. Bytes wrap round just as the slots' columns and rows do.
BoxBatch boxes_of(const uint32_t* corners, const uint16_t* cells, uint16_t window_slot) {
  BoxBatch boxes;
  const auto shift = std::bit_cast<CellBytes>(EightCells{} + window_slot);
  for (size_t i = 0; i < batch_triangles; i += 8, corners += 24) {
    const auto cells_at = [&](const uint32_t* at) {
      return std::bit_cast<CellBytes>(EightCells{cells[at[0]], cells[at[3]], cells[at[6]], cells[at[9]],
                                                 cells[at[12]], cells[at[15]], cells[at[18]], cells[at[21]]});
    };
    const CellBytes a = cells_at(corners);
    const CellBytes b = cells_at(corners + 1);
    const CellBytes c = cells_at(corners + 2);
    const CellBytes lower = a < b ? a : b;
    const CellBytes higher = a > b ? a : b;
    const CellBytes low = lower < c ? lower : c;
    const CellBytes high = higher > c ? higher : c;
    const auto covers = std::bit_cast<EightCells>(std::bit_cast<EightCells>(high == low) == 0);
    const auto is_small = std::bit_cast<EightCells>(std::bit_cast<EightCells>(high - low > 2) == 0);
    boxes.small |= lane_bits(covers & is_small) << i;
    boxes.large |= lane_bits(covers & ~is_small) << i;
    const CellBytes first = low + shift + 1;
    const CellBytes last = high + shift;
    std::memcpy(&boxes.first[i], &first, sizeof(first));
    std::memcpy(&boxes.last[i], &last, sizeof(last));
  }
  return boxes;
}

}  // namespace

/// Draws one piece, in columns and rows that count from the corner of the piece's own window.
class DepthMap::PieceDrawer {
 public:
  PieceDrawer(DepthMap& map, const Mesh& piece, Window window)
      : map_(map),
        piece_(piece),
        window_(window),
        per_mm_(static_cast<float>(1 / map.spacing_)),
        left_(static_cast<float>(map.anchor_.x + window.left * map.spacing_)),
        bottom_(static_cast<float>(map.anchor_.y + window.bottom * map.spacing_)),
        back_(map.camera_.back) {
    project_vertices();
  }

  void draw_triangles() {
    size_t first = 0;
    for (; first + batch_triangles <= piece_.triangle_count(); first += batch_triangles)
      draw_batch(static_cast<uint32_t>(first), &piece_.corners[3 * first]);
    // The last batch is filled up with triangles of no size.
    std::array<uint32_t, 3 * batch_triangles> rest{};
    std::copy(piece_.corners.begin() + 3 * first, piece_.corners.end(), rest.begin());
    draw_batch(static_cast<uint32_t>(first), rest.data());
  }

  /// Each point is a square, which is larger the fewer there are.
  void draw_points() {
    const auto across = static_cast<double>(map_.samples_across_);
    const int size = std::clamp(static_cast<int>(across / std::sqrt(piece_.points.size())), 2, 6);
    for (uint32_t i = 0; i < piece_.points.size(); ++i) {
      const int left = std::max((cells_[i] & 0xFF) + 1 - size / 2, 0);
      const int bottom = std::max((cells_[i] >> 8) + 1 - size / 2, 0);
      for (int y = bottom; y < std::min(bottom + size, window_.top - window_.bottom + 1); ++y) {
        for (int x = left; x < std::min(left + size, window_.right - window_.left + 1); ++x)
          cover(x, y, key_of(dot(piece_.points[i], back_), i));
      }
    }
  }

  /// Finds the looks of the samples that this piece has won. Their triangles are scattered in memory, so
  /// those of a whole row are fetched before any is needed.
  void resolve() {
    std::array<std::pair<size_t, uint32_t>, side> won;
    for (int row = window_.bottom; row <= window_.top; ++row) {
      size_t count = 0;
      for (int column = window_.left; column <= window_.right; ++column) {
        const size_t slot = slot_of(column, row);
        const auto element = static_cast<uint32_t>(keys_[slot]);
        keys_[slot] -= element;
        won[count] = {slot, element - 1};
        count += static_cast<size_t>(element != 0);
      }
      const std::span samples = std::span(won).first(count);
      if (piece_.corners.empty()) {
        for (const auto& [slot, point] : samples) map_.looks_[slot] = {colour_at(point), {0, 0, INT8_MAX}};
        continue;
      }
      for (const auto& [slot, triangle] : samples) __builtin_prefetch(&piece_.corners[size_t{3} * triangle]);
      for (const auto& [slot, triangle] : samples) prefetch_corners(triangle);
      for (const auto& [slot, triangle] : samples) map_.looks_[slot] = look_of_triangle(triangle);
    }
  }

 private:
  Vec3f projected(Vec3f point) const {
    const Camera& camera = map_.camera_;
    return {(dot(point, camera.right) - left_) * per_mm_, (dot(point, camera.up) - bottom_) * per_mm_,
            dot(point, camera.back)};
  }

  void project_vertices() {
    const float* const x = piece_.points.x.data();
    const float* const y = piece_.points.y.data();
    const float* const z = piece_.points.z.data();
    if (cells_.size() < piece_.points.size()) cells_.resize(piece_.points.size());
    uint16_t* const cells = cells_.data();
    const Camera camera = map_.camera_;
    const Vec3f corner{left_, bottom_, 0};
    const float per_mm = per_mm_;
    const size_t count = piece_.points.size();
    for (size_t i = 0; i < count; ++i) {
      const Vec3f point{x[i], y[i], z[i]};
      cells[i] = static_cast<uint16_t>(static_cast<int>((dot(point, camera.right) - corner.x) * per_mm) |
                                       static_cast<int>((dot(point, camera.up) - corner.y) * per_mm) << 8);
    }
  }

  void cover(int x, int y, uint64_t key) {
    uint64_t& held = keys_[slot_of(window_.left + x, window_.bottom + y)];
    held = std::max(held, key);
  }

  void draw_batch(uint32_t first, const uint32_t* corners) {
    const BoxBatch boxes =
        boxes_of(corners, cells_.data(), static_cast<uint16_t>(slot_of(window_.left, window_.bottom)));
    for (uint64_t bits = boxes.large; bits != 0; bits &= bits - 1)
      draw_large_triangle(first + static_cast<uint32_t>(std::countr_zero(bits)));
    for (uint64_t bits = boxes.small; bits != 0; bits &= bits - 1) {
      const auto i = static_cast<uint32_t>(std::countr_zero(bits));
      const uint64_t key = key_of(dot(piece_.points[corners[size_t{3} * i]], back_), first + i);
      const size_t low = boxes.first[i];
      const size_t high = boxes.last[i];
      const size_t across = (low ^ high) & 0xFF;
      const std::array slots{low, low ^ across, high ^ across, high};
      // They are often the same sample. Reading all before writing any keeps them from waiting for each
      // other.
      const std::array held{keys_[slots[0]], keys_[slots[1]], keys_[slots[2]], keys_[slots[3]]};
      KIGATA_UNROLL
      for (size_t k = 0; k < slots.size(); ++k) keys_[slots[k]] = std::max(held[k], key);
    }
  }

  [[gnu::noinline]] void draw_large_triangle(uint32_t triangle) {
    const uint32_t* const vertices = &piece_.corners[size_t{3} * triangle];
    const std::array<int, 3> cells{cells_[vertices[0]], cells_[vertices[1]], cells_[vertices[2]]};
    const auto [left, right] = std::minmax({cells[0] & 0xFF, cells[1] & 0xFF, cells[2] & 0xFF});
    const auto [bottom, top] = std::minmax({cells[0] >> 8, cells[1] >> 8, cells[2] >> 8});
    const std::array<Vec3f, 3> corners = piece_.triangle(triangle);
    const Vec3f a = projected(corners[0]);
    const Vec3f b = projected(corners[1]) - a;
    const Vec3f c = projected(corners[2]) - a;
    const float per_area = 1 / (b.x * c.y - b.y * c.x);
    if (!std::isfinite(per_area)) return;
    constexpr float overlap = 1e-4F;  // In barycentric coordinates, so that rounding opens no cracks.
    for (int y = bottom + 1; y <= top; ++y) {
      for (int x = left + 1; x <= right; ++x) {
        const float across = static_cast<float>(x) - a.x;
        const float up = static_cast<float>(y) - a.y;
        const float of_b = (across * c.y - up * c.x) * per_area;
        const float of_c = (b.x * up - b.y * across) * per_area;
        const bool is_within = std::min(std::min(of_b, of_c), 1 - of_b - of_c) >= -overlap;
        cover(x, y, key_of(a.z + of_b * b.z + of_c * c.z, triangle) * static_cast<uint64_t>(is_within));
      }
    }
  }

  [[gnu::always_inline]] void prefetch_corners(uint32_t triangle) const {
    KIGATA_UNROLL
    for (size_t k = 0; k < 3; ++k) {
      const uint32_t vertex = piece_.corners[size_t{3} * triangle + k];
      __builtin_prefetch(&piece_.points.x[vertex]);
      __builtin_prefetch(&piece_.points.y[vertex]);
      __builtin_prefetch(&piece_.points.z[vertex]);
    }
  }

  Colour colour_at(uint32_t vertex) const {
    return piece_.colours.empty() ? plain_bone : piece_.colours[vertex];
  }

  Look look_of_triangle(uint32_t triangle) const {
    const Camera& camera = map_.camera_;
    const Vec3f normal = area_vector(piece_.triangle(triangle));
    const Vec3f seen{dot(normal, camera.right), dot(normal, camera.up), dot(normal, camera.back)};
    const float scale = std::copysign(INT8_MAX / length(seen), seen.z);
    Look look{colour_at(piece_.corners[size_t{3} * triangle]),
              is_finite(seen * scale) ? (seen * scale).as<int8_t>() : Vec3<int8_t>{0, 0, INT8_MAX}};
    if (piece_.colours.empty() && !piece_.parts.empty()) {
      const auto after = std::ranges::upper_bound(piece_.parts, triangle, {}, &Part::first_triangle);
      if (after != piece_.parts.begin()) look.colour = (after - 1)->colour.value_or(plain_bone);
    }
    return look;
  }

  DepthMap& map_;
  const Mesh& piece_;
  uint64_t* keys_ = map_.keys_.data();
  Window window_;
  float per_mm_, left_, bottom_;
  Vec3f back_;
  std::vector<uint16_t>& cells_ = map_.cells_;
};

void DepthMap::start(const Camera& camera, int samples_across) {
  camera_ = camera;
  samples_across_ = samples_across;
  box_ = {};
  spacing_ = 0;
  window_ = {};
  keys_.assign(size_t{side} * side, 0);
  looks_.resize(keys_.size());
}

int DepthMap::column_at(double right) const {
  return static_cast<int>(std::lround((right - anchor_.x) / spacing_));
}
int DepthMap::row_at(double up) const { return static_cast<int>(std::lround((up - anchor_.y) / spacing_)); }

/// With a sample to spare on each side, for rounding.
DepthMap::Window DepthMap::window_round(const Box& box) const {
  return {column_at(box.low.x) - 1, column_at(box.high.x) + 1, row_at(box.low.y) - 1, row_at(box.high.y) + 1};
}

/// Keeps the samples of the even columns and rows.
void DepthMap::halve_resolution() {
  std::vector<std::pair<size_t, std::pair<uint64_t, Look>>> kept;
  for (int row = window_.bottom; row <= window_.top; ++row) {
    for (int column = window_.left; column <= window_.right; ++column) {
      const uint64_t key = std::exchange(keys_[slot_of(column, row)], 0);
      if (key != 0 && column % 2 == 0 && row % 2 == 0)
        kept.push_back({slot_of(column / 2, row / 2), {key, looks_[slot_of(column, row)]}});
    }
  }
  for (const auto& [slot, content] : kept) std::tie(keys_[slot], looks_[slot]) = content;
  spacing_ *= 2;
  window_ = {window_.left / 2, window_.right / 2, window_.bottom / 2, window_.top / 2};
}

void DepthMap::grow_to_hold(const Box& box) {
  constexpr double most_across = side - 6;  // Leaves room for the window's spare samples.
  box_ = box_.with(box);
  const double extent = largest(box_.high - box_.low);
  if (spacing_ == 0) {
    // Floats must be able to tell the samples apart.
    constexpr double least_spacing_in_coordinates = 1e-6;
    anchor_ = box.low;
    spacing_ =
        std::max({extent / samples_across_, least_spacing_in_coordinates * largest(abs(anchor_)), 1e-12});
  }
  while (extent > most_across * spacing_) halve_resolution();
  window_ = window_round(box_);
}

void DepthMap::draw(const Mesh& piece) {
  const Interval across = extent_along(piece.points, camera_.right);
  const Interval upwards = extent_along(piece.points, camera_.up);
  const Box box{{across.low, upwards.low, 0}, {across.high, upwards.high, 0}};
  if (!std::isfinite(box.diagonal())) return;
  grow_to_hold(box);
  PieceDrawer drawer(*this, piece, window_round(box));
  if (piece.corners.empty()) {
    drawer.draw_points();
  } else {
    drawer.draw_triangles();
  }
  drawer.resolve();
}

}  // namespace kigata
