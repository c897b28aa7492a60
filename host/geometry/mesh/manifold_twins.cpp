// Each vertex has a few slots. A half-edge that rises in vertex numbers is written to one of its start's
// slots, chosen by a hash of its end, and its falling twin looks there. Half-edges that share a slot just
// overwrite each other, so there are no locks. Those try again with another hash, and the last few are paired
// by sorting.
#include "host/geometry/mesh/manifold_twins.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <span>
#include <utility>
#include <vector>

#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// A vertex has three rising edges on average, of which about one in nine is then overwritten.
constexpr uint32_t slot_bits = 3;

/// Odd numbers with well-mixed bits, for multiplicative hashing: one for each try.
constexpr std::array hash_factors{0x9E3779B1U, 0x85EBCA6BU, 0xC2B2AE35U, 0x27D4EB2FU};

/// Some half-edges of a block of triangles.
struct EdgeList {
  std::vector<uint32_t> rising, falling;
};

class Pairing {
 public:
  explicit Pairing(const Mesh& mesh)
      : corners_(mesh.corners), slots_(mesh.points.size() << slot_bits), twins_(corners_.size()) {
    parallel_for(slots_.size(), [&](size_t i) { slots_[i] = 0; });
  }

  /// Tries every half-edge, and returns those that are left.
  std::vector<EdgeList> try_all(uint32_t factor) {
    const size_t triangles = corners_.size() / 3;
    parallel_blocks(triangles, [&](size_t, size_t begin, size_t end) {
      std::fill(&twins_[3 * begin], twins_.data() + 3 * end, HalfEdges::border);
      for_each_edge(begin, end, true, [&](uint32_t edge) { post(edge, factor); });
    });
    parallel_blocks(triangles, [&](size_t, size_t begin, size_t end) {
      for_each_edge(begin, end, false, [&](uint32_t edge) { collect(edge, factor); });
    });
    std::vector<EdgeList> left(block_count(triangles));
    parallel_blocks(triangles, [&](size_t block, size_t begin, size_t end) {
      for (auto edge = static_cast<uint32_t>(3 * begin); edge < 3 * end; ++edge) {
        if (!is_paired(edge))
          (from(edge) < to(edge) ? left[block].rising : left[block].falling).push_back(edge);
      }
    });
    return left;
  }

  void try_again(std::span<EdgeList> left, uint32_t factor) {
    parallel_tasks(left.size(), [&](size_t i) {
      for (const uint32_t edge : left[i].rising) post(edge, factor);
    });
    parallel_tasks(left.size(), [&](size_t i) {
      for (const uint32_t edge : left[i].falling) collect(edge, factor);
    });
    parallel_tasks(left.size(), [&](size_t i) {
      for (std::vector<uint32_t>* edges : {&left[i].rising, &left[i].falling})
        std::erase_if(*edges, [&](uint32_t edge) { return is_paired(edge); });
    });
  }

  HostBuffer<uint32_t> finish(std::span<const EdgeList> left) {
    std::vector<std::array<uint32_t, 3>> edges;  // The lower vertex, the higher, and the half-edge.
    for (const EdgeList& list : left) {
      for (const uint32_t edge : list.rising) edges.push_back({from(edge), to(edge), edge});
      for (const uint32_t edge : list.falling) edges.push_back({to(edge), from(edge), edge});
    }
    std::ranges::sort(edges);
    for (size_t i = 1; i < edges.size(); ++i) {
      if (edges[i][0] == edges[i - 1][0] && edges[i][1] == edges[i - 1][1])
        pair(edges[i][2], edges[i - 1][2]);
    }
    return std::move(twins_);
  }

 private:
  uint32_t from(uint32_t edge) const { return corners_[edge]; }
  uint32_t to(uint32_t edge) const { return corners_[next_corner(edge)]; }
  bool is_paired(uint32_t edge) const { return twins_[edge] != HalfEdges::border; }

  /// Lists the edges first, which needs no branch that would be mispredicted half the time.
  template <class Visit>
  void for_each_edge(size_t begin, size_t end, bool rising, const Visit& visit) const {
    std::array<uint32_t, 3 * parallel_block_size> edges;
    size_t count = 0;
    for (auto first = static_cast<uint32_t>(3 * begin); first < 3 * end; first += 3) {
      for (const auto& [side, next] : {std::pair(0U, 1U), {1U, 2U}, {2U, 0U}}) {
        edges[count] = first + side;
        count += static_cast<size_t>((from(first + side) < from(first + next)) == rising);
      }
    }
    for (const uint32_t edge : std::span(edges).first(count)) visit(edge);
  }

  std::atomic_ref<uint32_t> slot(uint32_t lower, uint32_t higher, uint32_t factor) {
    return std::atomic_ref(slots_[(size_t{lower} << slot_bits) + (higher * factor >> (32 - slot_bits))]);
  }

  void post(uint32_t rising, uint32_t factor) {
    slot(from(rising), to(rising), factor).store(rising, std::memory_order_relaxed);
  }

  void collect(uint32_t falling, uint32_t factor) {
    const uint32_t found = slot(to(falling), from(falling), factor).load(std::memory_order_relaxed);
    if (to(found) == from(falling) && from(found) == to(falling)) pair(found, falling);
  }

  void pair(uint32_t a, uint32_t b) {
    twins_[a] = b;
    twins_[b] = a;
  }

  const HostBuffer<uint32_t>& corners_;
  HostBuffer<uint32_t> slots_;
  HostBuffer<uint32_t> twins_;
};

}  // namespace

HostBuffer<uint32_t> manifold_twins(const Mesh& mesh) {
  Pairing pairing(mesh);
  std::vector<EdgeList> left = pairing.try_all(hash_factors[0]);
  for (const uint32_t factor : std::span(hash_factors).subspan(1)) pairing.try_again(left, factor);
  return pairing.finish(left);
}

}  // namespace kigata
