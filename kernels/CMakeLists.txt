kigata_layer(kernels FOLDER .)
target_link_libraries(kigata_kernels PRIVATE TBB::tbb import::highway import::thrust)
# Highway includes these files again for each instruction set.
set_source_files_properties(nearest/triangle_search.cpp polygonize/vector_loops.cpp relax/block_loops.cpp
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

if(KIGATA_HAS_CUDA)
  kigata_module(cuda backend/cuda_backend.cu)
  find_package(CUDAToolkit REQUIRED)
  target_link_libraries(kigata_cuda PRIVATE kigata_kernels CUDA::cusparse)
endif()
