// The array type of all bulk data on the host: voxels, coordinates and indices.
#pragma once

#include <algorithm>
#include <cstddef>
#include <initializer_list>
#include <span>
#include <type_traits>
#include <utility>

#include "kernels/core/storage.h"

namespace kigata {

/// A flat array in host memory. Unlike std::vector it is not zeroed, and is copied only by `clone`.
template <class T>
class HostBuffer {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  using value_type = T;
  using const_iterator = const T*;

  HostBuffer() = default;
  explicit HostBuffer(size_t size) : storage_(allocate_on_host(size * sizeof(T))), size_(size) {}
  HostBuffer(size_t size, const T& value) : HostBuffer(size) { std::fill_n(data(), size, value); }
  explicit HostBuffer(std::span<const T> values) : HostBuffer(values.size()) {
    std::copy(values.begin(), values.end(), data());
  }
  HostBuffer(std::initializer_list<T> values) : HostBuffer(std::span(values.begin(), values.size())) {}
  /// Adopts `storage`, which must hold at least `size` elements.
  HostBuffer(Storage storage, size_t size) : storage_(std::move(storage)), size_(size) {}

  HostBuffer(const HostBuffer&) = delete;
  HostBuffer& operator=(const HostBuffer&) = delete;
  HostBuffer(HostBuffer&& other) noexcept
      : storage_(std::move(other.storage_)), size_(std::exchange(other.size_, 0)) {}
  HostBuffer& operator=(HostBuffer&& other) noexcept {
    storage_ = std::move(other.storage_);
    size_ = std::exchange(other.size_, 0);
    return *this;
  }
  ~HostBuffer() = default;

  HostBuffer clone() const { return HostBuffer(std::span<const T>(*this)); }

  /// Returns a buffer over `size` of the same elements, which must be in range. Nothing is copied, and they
  /// live until both buffers are gone.
  HostBuffer share(size_t first, size_t size) const {
    return {Storage(storage_, static_cast<T*>(storage_.get()) + first), size};
  }

  /// Drops the elements from `size` on. Their memory stays allocated.
  void truncate(size_t size) { size_ = std::min(size, size_); }

  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  const Storage& storage() const { return storage_; }

  T* data() { return static_cast<T*>(storage_.get()); }
  const T* data() const { return static_cast<const T*>(storage_.get()); }
  T& operator[](size_t index) { return data()[index]; }
  const T& operator[](size_t index) const { return data()[index]; }
  T* begin() { return data(); }
  T* end() { return data() + size_; }
  const T* begin() const { return data(); }
  const T* end() const { return data() + size_; }

  friend bool operator==(const HostBuffer& a, const HostBuffer& b) {
    return std::equal(a.begin(), a.end(), b.begin(), b.end());
  }

 private:
  Storage storage_;
  size_t size_ = 0;
};

}  // namespace kigata
