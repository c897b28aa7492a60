// Allocation of device buffers, and transfers between them and host buffers.
#pragma once

#include <cstddef>

#include "kernels/core/device_buffer.h"
#include "kernels/core/host_buffer.h"

namespace kigata {

/// Allocation on one device, and the only way between it and the host.
///
/// On the CPU a transfer shares memory instead of copying it. That is safe because no kernel writes to its
/// inputs, as long as the caller does not change a host buffer whose upload is still in use.
class DeviceMemory {
 public:
  DeviceMemory() = default;
  DeviceMemory(const DeviceMemory&) = delete;
  DeviceMemory& operator=(const DeviceMemory&) = delete;
  virtual ~DeviceMemory() = default;

  /// Returns `size` uninitialised elements. A GPU that lacks the room throws DeviceFull.
  template <class T>
  DeviceBuffer<T> allocate(size_t size) const {
    return {allocate_bytes(size * sizeof(T)), size};
  }

  template <class T>
  DeviceBuffer<T> upload(const HostBuffer<T>& buffer) const {
    return {upload_bytes(buffer.storage(), buffer.size() * sizeof(T)), buffer.size()};
  }

  template <class T>
  HostBuffer<T> download(const DeviceBuffer<T>& buffer) const {
    return {download_bytes(buffer.storage_, buffer.size() * sizeof(T)), buffer.size()};
  }

  /// Fetches one element without moving the rest. `index` must be below the buffer's size.
  template <class T>
  T download_one(const DeviceBuffer<T>& buffer, size_t index) const {
    const Storage element(buffer.storage_, static_cast<T*>(buffer.storage_.get()) + index);
    return HostBuffer<T>(download_bytes(element, sizeof(T)), 1)[0];
  }

 private:
  virtual Storage allocate_bytes(size_t bytes) const = 0;
  virtual Storage upload_bytes(const Storage& host, size_t bytes) const = 0;
  virtual Storage download_bytes(const Storage& device, size_t bytes) const = 0;
};

}  // namespace kigata
