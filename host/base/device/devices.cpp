#include "host/base/device/devices.h"

#include "host/base/device/trials.h"
#include "host/base/feedback/errors.h"
#include "host/base/process/module.h"
#include "kernels/backend/gpu_module.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

void require_agreement(const Backend& gpu) {
  // In voxels: small, because every job that uses a GPU waits for the trials.
  constexpr uint32_t small_side = 24;
  for (const Trial& trial : run_trials(gpu, cpu_backend(), small_side)) {
    if (!trial.agrees)
      throw DeviceError(fmt::format("the GPU's '{}' kernel disagrees with the CPU's", trial.kernel));
  }
}

}  // namespace

Gpus open_gpus() {
  try {
    const auto& module = load_module<GpuModule>();
    std::vector<std::string> names = module.list_gpus();
    return {&module.backend(), std::move(names)};
  } catch (const ModuleError& error) {
    throw DeviceError(error.what());
  }
}

Devices::Devices(DeviceRequest request, Feedback& feedback, std::function<Gpus()> open)
    : request_(request), feedback_(feedback), open_(std::move(open)) {
  if (request != DeviceRequest::cuda) return;
  try {
    gpu_ = open_().backend;
  } catch (const DeviceError& error) {
    throw NamedInputError("--device cuda needs a GPU, but {}. Use --device auto or cpu.", error.what());
  }
  require_agreement(*gpu_);
}

const Backend* Devices::gpu_for(double cpu_seconds) {
  // A round estimate of loading CUDA and running the trials, not a measurement.
  constexpr double seconds_to_start_a_gpu = 1;
  if (request_ == DeviceRequest::cuda) return gpu_;
  if (request_ == DeviceRequest::cpu ||
      cpu_seconds < seconds_to_start_a_gpu * static_cast<double>(thread_count()))
    return nullptr;
  if (gpu_ != nullptr) return gpu_;
  try {
    gpu_ = open_().backend;
    require_agreement(*gpu_);
  } catch (const DeviceError& error) {
    // Having no GPU is not worth a warning; having a faulty one is.
    if (gpu_ != nullptr) give_up_gpu(error.what());
    request_ = DeviceRequest::cpu;
  }
  return gpu_;
}

void Devices::give_up_gpu(std::string_view reason) {
  feedback_.warn(fmt::format("The CPU finished the work, because {}.", reason));
  request_ = DeviceRequest::cpu;
  gpu_ = nullptr;
}

}  // namespace kigata
