// Runs functors through Thrust. Kernel drivers are templates on this class, which is how one source serves
// TBB, CUDA and the tests' shuffled back end.
#pragma once

#include <thrust/for_each.h>
#include <thrust/reduce.h>
#include <thrust/scan.h>

#include <cstddef>
#include <cstdint>

#include "kernels/core/device_memory.h"
#include "kernels/core/geometry_buffers.h"

namespace kigata {

/// `System` supplies `run(algorithm)`, which calls `algorithm` with a Thrust execution policy, and
/// `indices(count)`, an iterator over 0 to count - 1 in any order.
template <class System>
class Launcher {
 public:
  Launcher(const DeviceMemory& memory, const System& system) : memory_(memory), system_(system) {}

  const DeviceMemory& memory() const { return memory_; }

  template <class T>
  DeviceBuffer<T> allocate(size_t size) const {
    return memory_.allocate<T>(size);
  }

  DevicePoints allocate_points(size_t size) const {
    return {allocate<float>(size), allocate<float>(size), allocate<float>(size)};
  }

  /// `read` and `write` give the views that functors hold. A view does not keep its buffer alive.
  template <class T>
  DeviceView<const T> read(const DeviceBuffer<T>& buffer) const {
    return {pointer(buffer), buffer.size()};
  }

  template <class T>
  DeviceView<const T> read_as(const DeviceBuffer<std::byte>& bytes) const {
    return {static_cast<const T*>(bytes.storage_.get()), bytes.size() / sizeof(T)};
  }

  template <class T>
  DeviceView<T> write(DeviceBuffer<T>& buffer) const {
    return {pointer(buffer), buffer.size()};
  }

  PointsView<const float> read(const DevicePoints& points) const {
    return {read(points.x), read(points.y), read(points.z)};
  }

  PointsView<float> write(DevicePoints& points) const {
    return {write(points.x), write(points.y), write(points.z)};
  }

  /// Calls `functor(i)` for every i below `count`, in no particular order.
  template <class Functor>
  void for_each(size_t count, const Functor& functor) const {
    if (count == 0) return;
    system_.run([&](auto policy) { thrust::for_each_n(policy, system_.indices(count), count, functor); });
  }

  /// Adds the counts in 64 bits, so that a caller can check that the total fits before it scans them in 32.
  uint64_t sum(const DeviceBuffer<uint32_t>& counts) const {
    const uint32_t* const first = pointer(counts);
    uint64_t total = 0;
    system_.run(
        [&](auto policy) { total = thrust::reduce(policy, first, first + counts.size(), uint64_t{0}); });
    return total;
  }

  /// Turns counts into offsets, in place.
  void exclusive_scan(DeviceBuffer<uint32_t>& counts) const {
    uint32_t* const first = pointer(counts);
    system_.run([&](auto policy) { thrust::exclusive_scan(policy, first, first + counts.size(), first); });
  }

 private:
  template <class T>
  static T* pointer(const DeviceBuffer<T>& buffer) {
    return static_cast<T*>(buffer.storage_.get());
  }

  const DeviceMemory& memory_;
  const System& system_;
};

}  // namespace kigata
