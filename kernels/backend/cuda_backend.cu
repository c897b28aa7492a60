// All the code that only a GPU runs: memory, launches, and the status of each call.
#include <cuda_runtime.h>
#include <cusparse.h>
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

void check(cusparseStatus_t status, const char* action) {
  if (status == CUSPARSE_STATUS_ALLOC_FAILED) throw DeviceFull();
  if (status != CUSPARSE_STATUS_SUCCESS)
    throw DeviceError(std::string("cuSPARSE could not ") + action + ": " + cusparseGetErrorString(status));
}

/// The `System` of PortableBackend for CUDA. It waits for each launch, so that an error is reported by the
/// call that caused it.
struct CudaSystem {
  class SparseProduct;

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

/// Computes `out = matrix * in` with cuSPARSE. To it, an array of Lanes is a dense row-major matrix of three
/// columns with a stride of four.
class CudaSystem::SparseProduct {
 public:
  SparseProduct(solve::MatrixView matrix, DeviceView<const solve::Lanes> in, DeviceView<solve::Lanes> out) {
    const auto rows = static_cast<int64_t>(in.size());
    cusparseHandle_t handle = nullptr;
    check(cusparseCreate(&handle), "start");
    handle_.reset(handle, cusparseDestroy);
    cusparseConstSpMatDescr_t sparse = nullptr;
    check(
        cusparseCreateConstCsr(&sparse, rows, rows, static_cast<int64_t>(matrix.values.size()),
                               matrix.offsets.address(), matrix.columns.address(), matrix.values.address(),
                               CUSPARSE_INDEX_32I, CUSPARSE_INDEX_32I, CUSPARSE_INDEX_BASE_ZERO, CUDA_R_32F),
        "describe a matrix");
    matrix_.reset(sparse, cusparseDestroySpMat);
    cusparseConstDnMatDescr_t source = nullptr;
    check(cusparseCreateConstDnMat(&source, rows, 3, 4, in.address(), CUDA_R_32F, CUSPARSE_ORDER_ROW),
          "describe a vector");
    in_.reset(source, cusparseDestroyDnMat);
    cusparseDnMatDescr_t target = nullptr;
    check(cusparseCreateDnMat(&target, rows, 3, 4, out.address(), CUDA_R_32F, CUSPARSE_ORDER_ROW),
          "describe a vector");
    out_.reset(target, cusparseDestroyDnMat);
    check(cudaMemset(out.address(), 0, out.size() * sizeof(solve::Lanes)), "clear a vector");
    size_t bytes = 0;
    check(call(cusparseSpMM_bufferSize, &bytes), "size its working space");
    space_ = allocate(bytes);
  }

  /// It runs on the default stream, so the next launch follows it.
  void operator()() const { check(call(cusparseSpMM, space_.get()), "multiply"); }

 private:
  template <class Function, class Last>
  cusparseStatus_t call(Function function, Last last) const {
    const float one = 1;
    const float zero = 0;
    return function(handle_.get(), CUSPARSE_OPERATION_NON_TRANSPOSE, CUSPARSE_OPERATION_NON_TRANSPOSE, &one,
                    matrix_.get(), in_.get(), &zero, out_.get(), CUDA_R_32F, CUSPARSE_SPMM_CSR_ALG2, last);
  }

  std::shared_ptr<cusparseContext> handle_;
  std::shared_ptr<const cusparseSpMatDescr> matrix_;
  std::shared_ptr<const cusparseDnMatDescr> in_;
  std::shared_ptr<cusparseDnMatDescr> out_;
  Storage space_;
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
