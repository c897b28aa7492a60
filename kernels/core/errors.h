// The exceptions that kernels throw. Host code turns them into a retry or into a message for the user.
#pragma once

#include <stdexcept>

namespace kigata {

/// A GPU call failed. The same work can still be done on the CPU.
class DeviceError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The GPU has too little memory. Less work at a time may fit.
class DeviceFull : public DeviceError {
 public:
  DeviceFull() : DeviceError("the GPU is out of memory") {}
};

/// A result would pass the limit that the caller set. Thrown before the result is allocated.
class TooLarge : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace kigata
