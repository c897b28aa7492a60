// What the mesh writers share: formatting records on all threads, a mesh's faces, and numbers as text.
#pragma once

#include <algorithm>
#include <charconv>
#include <vector>

#include "host/geometry/mesh/mesh.h"
#include "kernels/core/parallel.h"

namespace kigata {

/// Formats `count` records in parallel, while `sink` takes the finished bytes in order. `format(i, out)`
/// writes record i, of at most `most_bytes`, and returns its end.
template <class Format, class Sink>
void write_records(size_t count, size_t most_bytes, const Format& format, const Sink& sink) {
  constexpr size_t chunk_bytes = size_t{256} << 10;  // Still in the cache when it is written.
  const size_t step = std::max<size_t>(chunk_bytes / most_bytes, 1);
  const size_t chunks = (count + step - 1) / step;
  const size_t lanes = std::clamp<size_t>(std::min(chunks, 2 * thread_count()), 1, 8);
  HostBuffer<char> buffer(lanes * step * most_bytes);
  std::vector<std::string_view> finished(lanes);
  parallel_in_order(
      chunks, lanes,
      [&](size_t chunk, size_t lane) {
        char* const start = &buffer[lane * step * most_bytes];
        char* end = start;
        for (size_t i = chunk * step, last = std::min(count, i + step); i < last; ++i) end = format(i, end);
        finished[lane] = {start, end};
      },
      [&](size_t, size_t lane) { sink(finished[lane]); });
}

/// A mesh's faces as a file should have them: its polygons, if it has any and none has more than `side_limit`
/// sides, or else its triangles.
class Faces {
 public:
  Faces(const Mesh& mesh, size_t side_limit) : mesh_(mesh) {
    for (size_t i = 0; i < mesh.polygons.size(); ++i)
      most_sides_ = std::max(most_sides_, mesh.polygons[i].size());
    if (most_sides_ > side_limit) most_sides_ = 3;
  }

  size_t most_sides() const { return most_sides_; }
  size_t size() const { return most_sides_ > 3 ? mesh_.polygons.size() : mesh_.triangle_count(); }
  std::span<const uint32_t> operator[](size_t face) const {
    return most_sides_ > 3 ? mesh_.polygons[face] : std::span(&mesh_.corners[3 * face], 3);
  }

  /// The number of a face's first corner, among those of all faces.
  size_t first_corner(size_t face) const { return most_sides_ > 3 ? mesh_.polygons.offsets[face] : 3 * face; }

 private:
  const Mesh& mesh_;
  size_t most_sides_ = 3;
};

/// Room for what `write_coordinate` or `std::to_chars` writes.
inline constexpr size_t number_chars = 26;

/// The shortest text that reads back as the same number.
inline char* write_coordinate(char* out, const Mesh& mesh, size_t vertex, int axis) {
  if (mesh.origin == Vec3d{}) return std::to_chars(out, out + number_chars, mesh.points[vertex][axis]).ptr;
  return std::to_chars(out, out + number_chars, mesh.position(vertex)[axis]).ptr;
}

/// Returns the end of what it wrote, as `write_coordinate` does.
inline char* write_text(char* out, std::string_view text) { return std::copy(text.begin(), text.end(), out); }

}  // namespace kigata
