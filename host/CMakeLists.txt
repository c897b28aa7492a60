# Formats and mesh topology. The sanitizers, the modules and the workers need no more than this.
kigata_layer(host archive cage clean cut device dicom lattice level_set mesh mesh_formats patches rays strokes
             subdivision support surface volume volume_formats)
target_link_libraries(
  kigata_host
  PUBLIC kigata_kernels fmt::fmt
  PRIVATE BZip2::BZip2 Eigen3::Eigen import::fast_float import::isal import::lzf import::nifti nlohmann_json::nlohmann_json
          ${CMAKE_DL_LIBS})

kigata_library(methods compare fit glasses head lattice_fit render scan sculpt section sheet simplify)
target_link_libraries(kigata_methods PUBLIC kigata_host PRIVATE Eigen3::Eigen ${CMAKE_DL_LIBS})

kigata_module(archive archive/archive_module.cpp)
target_link_libraries(kigata_archive PRIVATE kigata_host LibArchive::LibArchive)

kigata_module(drawing render/drawing_module.cpp)
target_link_libraries(kigata_drawing PRIVATE kigata_host import::cairo)

kigata_module(level_set level_set/level_set_module.cpp)
target_link_libraries(kigata_level_set PRIVATE kigata_host import::openvdb)

kigata_module(rays rays/rays_module.cpp)
target_link_libraries(kigata_rays PRIVATE kigata_host "${EMBREE_LIBRARY}")

kigata_worker(dicom dicom/gdcm_tags.cpp dicom/gdcm_worker.cpp)
target_link_libraries(dicom-worker PRIVATE kigata_host import::gdcmMSFF import::gdcmDSED import::gdcmCommon)
kigata_compile_by_folder(dicom-worker)

kigata_worker(vdb volume_formats/vdb_worker.cpp)
target_link_libraries(vdb-worker PRIVATE kigata_host import::openvdb)
# Its time is in decompression and copying, and OpenVDB's templates compile much faster.
target_compile_options(vdb-worker PRIVATE -O1)
