#include "host/geometry/volume/label_map.h"

#include <algorithm>
#include <functional>
#include <memory>
#include <set>

#include "kernels/core/parallel.h"

namespace kigata {
namespace {

class PaintedLabels final : public Volume {
 public:
  /// `structures` are in the order of painting.
  PaintedLabels(VolumeHeader header, std::shared_ptr<const std::vector<Structure>> structures, uint32_t layer)
      : Volume(std::move(header)), structures_(std::move(structures)), layer_(layer) {}

  void read(uint32_t first, std::span<std::byte> slices) override {
    const size_t slice_bytes = header().slice_bytes();
    parallel_tasks(slices.size() / slice_bytes, [&](size_t i) {
      visit_voxel_type(header().type, [&](auto zero) {
        paint(first + i, writable_voxels_as<decltype(zero)>(slices.subspan(i * slice_bytes, slice_bytes)));
      });
    });
  }

  VolumePtr layer(uint32_t index) const override {
    return std::make_shared<PaintedLabels>(header(), structures_, index);
  }

 private:
  template <class T>
  void paint(size_t slice, std::span<T> voxels) const {
    std::ranges::fill(voxels, T{});
    for (const auto& [segment, runs] : *structures_) {
      if (segment.layer != layer_) continue;
      for (const Run& run : std::ranges::equal_range(runs, slice, {}, &Run::slice)) {
        std::fill_n(&voxels[size_t{run.row} * geometry().size.x + run.column], run.length,
                    static_cast<T>(segment.value));
      }
    }
  }

  std::shared_ptr<const std::vector<Structure>> structures_;
  uint32_t layer_;
};

}  // namespace

std::map<std::pair<size_t, size_t>, uint64_t> find_overlaps(std::span<const Structure> structures) {
  // Voxels are numbered through the whole grid, as if each side were 2^16 long.
  struct Stretch {
    uint64_t start, end;
    size_t owner;
  };
  std::vector<Stretch> stretches;
  for (size_t i = 0; i < structures.size(); ++i) {
    for (const Run& run : structures[i].runs) {
      const uint64_t start = uint64_t{run.slice} << 32 | uint64_t{run.row} << 16 | run.column;
      stretches.push_back({start, start + run.length, i});
    }
  }
  std::ranges::sort(stretches, {}, &Stretch::start);
  std::map<std::pair<size_t, size_t>, uint64_t> shared;
  for (auto one = stretches.begin(); one != stretches.end(); ++one) {
    for (auto other = one + 1; other != stretches.end() && other->start < one->end; ++other)
      shared[std::minmax(one->owner, other->owner)] += std::min(one->end, other->end) - other->start;
  }
  return shared;
}

void separate_into_layers(std::span<Structure> structures) {
  std::vector<std::vector<size_t>> earlier(structures.size());
  for (const auto& [pair, voxels] : find_overlaps(structures)) earlier[pair.second].push_back(pair.first);
  for (size_t i = 0; i < structures.size(); ++i) {
    std::set<uint32_t> taken;
    for (const size_t other : earlier[i]) taken.insert(structures[other].segment.layer);
    uint32_t& layer = structures[i].segment.layer;
    for (layer = 0; taken.contains(layer);) ++layer;
  }
}

VolumePtr label_map_of(std::vector<Structure> structures, Geometry geometry) {
  VolumeHeader header{.geometry = std::move(geometry), .content = Content::labels};
  int64_t highest = 0;
  std::multimap<double, Structure, std::greater<>> by_size;
  for (Structure& structure : structures) {
    header.segments.push_back(structure.segment);
    header.layers = std::max(header.layers, structure.segment.layer + 1);
    highest = std::max(highest, structure.segment.value);
    const double size = volume_of(structure.runs, header.geometry);
    by_size.emplace(size, std::move(structure));
  }
  header.type = highest <= UINT8_MAX ? VoxelType::uint8
                                     : (highest <= UINT16_MAX ? VoxelType::uint16 : VoxelType::int32);
  auto largest_first = std::make_shared<std::vector<Structure>>();
  for (auto& [size, structure] : by_size) largest_first->push_back(std::move(structure));
  return std::make_shared<PaintedLabels>(std::move(header), std::move(largest_first), 0);
}

}  // namespace kigata
