// All the code that only a GPU runs: memory, launches, and the status of each call.
#include <cuda_runtime.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/system/cuda/execution_policy.h>
#include <thrust/system_error.h>

#include <new>

#include "kernels/backend/gpu_module.h"
#include "kernels/backend/portable_backend.h"
#include "kernels/core/module_entry.h"

namespace kigata {
namespace {

void check(cudaError_t status, const char* action) {
  if (status == cudaSuccess) return;
  cudaGetLastError();  // Clears it, or Thrust would report it again from an unrelated launch.
  if (status == cudaErrorMemoryAllocation) throw DeviceFull();
  throw DeviceError(std::string("CUDA could not ") + action + ": " + cudaGetErrorString(status));
}

struct CudaSystem {
  template <class Algorithm>
  static void run(const Algorithm& algorithm) {
    try {
      algorithm(thrust::cuda::par);
    } catch (const thrust::system_error& error) {
      throw DeviceError(std::string("a CUDA kernel failed: ") + error.what());
    } catch (const std::bad_alloc&) {
      throw DeviceFull();
    }
    check(cudaStreamSynchronize(nullptr), "finish a kernel");
  }

  static auto indices(size_t /*count*/) { return thrust::counting_iterator<size_t>(0); }

  static Storage allocate(size_t bytes) {
    void* block = nullptr;
    if (bytes != 0) check(cudaMalloc(&block, bytes), "allocate memory");
    // A deleter cannot throw. Whatever makes cudaFree fail also fails the next checked call.
    return {block, [](void* freed) { cudaFree(freed); }};
  }

  static Storage upload(const Storage& host, size_t bytes) {
    Storage device = allocate(bytes);
    if (bytes != 0)
      check(cudaMemcpy(device.get(), host.get(), bytes, cudaMemcpyHostToDevice), "copy to the GPU");
    return device;
  }

  static Storage download(const Storage& device, size_t bytes) {
    Storage host = allocate_on_host(bytes);
    if (bytes != 0)
      check(cudaMemcpy(host.get(), device.get(), bytes, cudaMemcpyDeviceToHost), "copy from the GPU");
    return host;
  }
};

std::vector<std::string> list_gpus() {
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaErrorInsufficientDriver) {
    throw DeviceError("no NVIDIA driver is installed, or it is older than this build's CUDA runtime");
  }
  check(status, "find a GPU");

  std::vector<std::string> names;
  for (int gpu = 0; gpu < count; ++gpu) {
    cudaDeviceProp properties{};
    check(cudaGetDeviceProperties(&properties, gpu), "describe a GPU");
    names.emplace_back(properties.name);
  }
  return names;
}

const Backend& backend() {
  static const PortableBackend<CudaSystem> instance;
  return instance;
}

}  // namespace
}  // namespace kigata

KIGATA_EXPORT_MODULE(kigata::GpuModule{kigata::list_gpus, kigata::backend})
