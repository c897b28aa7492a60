// The choice between the CPU and a GPU for each piece of work, and the return to the CPU when a GPU fails.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "host/base/feedback/feedback.h"
#include "kernels/backend/cpu_backend.h"
#include "kernels/core/errors.h"

namespace kigata {

/// What the user asked for. `automatic` takes a GPU only for long work, and only if it passes the trials.
enum class DeviceRequest : uint8_t { automatic, cpu, cuda };

struct Gpus {
  const Backend* backend;
  std::vector<std::string> names;  ///< The back end uses the first.
};

/// Loads the CUDA module. Throws DeviceError with the reason if no GPU is usable.
Gpus open_gpus();

/// Chooses the device for each piece of a job's work.
class Devices {
 public:
  /// If `cuda` is requested, throws InputError when no GPU is usable and DeviceError when it fails the
  /// trials. `feedback` must outlive this. Tests pass their own `open`.
  Devices(DeviceRequest request, Feedback& feedback, std::function<Gpus()> open = open_gpus);

  /// Returns `work(backend)`. `cpu_seconds` is a guess at the whole stage's time on one core, which decides
  /// whether starting a GPU can pay. `work` may be called again on the CPU, so it must have no side effects.
  template <class Work>
  auto run(double cpu_seconds, const Work& work) {
    if (const Backend* const gpu = gpu_for(cpu_seconds)) {
      try {
        auto result = work(*gpu);
        has_used_gpu_ = true;
        return result;
      } catch (const DeviceError& error) {
        if (request_ == DeviceRequest::cuda) throw;
        give_up_gpu(error.what());
      }
    }
    return work(cpu_backend());
  }

  /// "cuda" if any result came from a GPU, else "cpu".
  std::string_view used() const { return has_used_gpu_ ? "cuda" : "cpu"; }

 private:
  const Backend* gpu_for(double cpu_seconds);
  void give_up_gpu(std::string_view reason);

  DeviceRequest request_;
  Feedback& feedback_;
  std::function<Gpus()> open_;
  const Backend* gpu_ = nullptr;
  bool has_used_gpu_ = false;
};

}  // namespace kigata
