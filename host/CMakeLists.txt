kigata_layer(
  host
  archive/archive.cpp
  cage/cage.cpp
  cage/falloff.cpp
  cage/topology.cpp
  clean/clean_up.cpp
  clean/select_pieces.cpp
  clean/shells.cpp
  compare/colour_scale.cpp
  compare/surface_distance.cpp
  cut/cap.cpp
  cut/clip.cpp
  cut/membrane.cpp
  cut/pieces.cpp
  cut/plan.cpp
  cut/saw_along_line.cpp
  cut/saw_by_plane.cpp
  cut/separate_pieces.cpp
  device/devices.cpp
  device/trials.cpp
  dicom/deflated.cpp
  dicom/dicom.cpp
  dicom/stack_volume.cpp
  dicom/stacks.cpp
  fit/displacement_system.cpp
  fit/fitted_body.cpp
  fit/leg_template.cpp
  fit/matches.cpp
  fit/paper_fit.cpp
  fit/pose.cpp
  fit/robust_fit.cpp
  lattice/anchors.cpp
  lattice/cage_coder.cpp
  lattice/lattice.cpp
  lattice/lattice_file.cpp
  lattice/lattice_view.cpp
  lattice/range_coder.cpp
  lattice/round_edges.cpp
  lattice/round_faces.cpp
  lattice/tangent_fan.cpp
  lattice_fit/coarsen.cpp
  lattice_fit/fit_step.cpp
  lattice_fit/make_lattice.cpp
  lattice_fit/pair_triangles.cpp
  lattice_fit/piece_lattice.cpp
  lattice_fit/refit_lattice.cpp
  lattice_fit/rounded_metric.cpp
  lattice_fit/target.cpp
  level_set/seal.cpp
  level_set/solids.cpp
  level_set/thin_walls.cpp
  level_set/winding.cpp
  mesh/check.cpp
  mesh/half_edges.cpp
  mesh/linked_mesh.cpp
  mesh/mesh.cpp
  mesh/mesh_stream.cpp
  mesh/parts.cpp
  mesh/sampling.cpp
  mesh/triangulate.cpp
  mesh/weld.cpp
  mesh_formats/mesh_builder.cpp
  mesh_formats/read_glb.cpp
  mesh_formats/read_mesh.cpp
  mesh_formats/read_obj.cpp
  mesh_formats/read_off.cpp
  mesh_formats/read_pcd.cpp
  mesh_formats/read_ply.cpp
  mesh_formats/read_point_table.cpp
  mesh_formats/read_stl.cpp
  mesh_formats/table_dialect.cpp
  mesh_formats/text_records.cpp
  mesh_formats/write_3mf.cpp
  mesh_formats/write_glb.cpp
  mesh_formats/write_mesh.cpp
  mesh_formats/write_obj.cpp
  mesh_formats/write_ply.cpp
  mesh_formats/write_stl.cpp
  patches/gregory_patch.cpp
  patches/spline_patch.cpp
  patches/tessellate.cpp
  patches/write_step.cpp
  rays/crossings.cpp
  rays/triangle_index.cpp
  render/camera.cpp
  render/chart.cpp
  render/drawing.cpp
  render/picture.cpp
  render/render.cpp
  scan/body_frame.cpp
  scan/cloud.cpp
  scan/feet.cpp
  scan/flats.cpp
  scan/legs.cpp
  scan/ring.cpp
  scan/stance.cpp
  sculpt/cage_solver.cpp
  sculpt/fit_cage.cpp
  sculpt/proxy.cpp
  sculpt/sculptor.cpp
  sculpt/stylus.cpp
  sculpt/surface_spot.cpp
  section/loop.cpp
  section/sections.cpp
  sheet/history.cpp
  sheet/levels.cpp
  sheet/page.cpp
  sheet/sheet.cpp
  sheet/tape.cpp
  simplify/collapse_edges.cpp
  simplify/collapse_mesh.cpp
  simplify/crossing_guard.cpp
  simplify/distance_guard.cpp
  simplify/edge_costs.cpp
  simplify/quadric_metric.cpp
  simplify/refit.cpp
  simplify/simplify.cpp
  simplify/slab_order.cpp
  simplify/star_shape.cpp
  strokes/chains.cpp
  strokes/editable_mesh.cpp
  strokes/features.cpp
  strokes/surface_path.cpp
  subdivision/catmull_clark.cpp
  subdivision/stencils.cpp
  subdivision/subdivision.cpp
  subdivision/triangle_schemes.cpp
  support/byte_stream.cpp
  support/colour.cpp
  support/feedback.cpp
  support/folder.cpp
  support/gzip_writer.cpp
  support/input_file.cpp
  support/memory.cpp
  support/module.cpp
  support/output_file.cpp
  support/text.cpp
  support/worker.cpp
  support/worker_main.cpp
  surface/extract.cpp
  surface/label_masks.cpp
  surface/level.cpp
  surface/smooth.cpp
  volume/geometry.cpp
  volume/labels.cpp
  volume/slabs.cpp
  volume/statistics.cpp
  volume/views.cpp
  volume/volume.cpp
  volume/voxel_box.cpp
  volume_formats/metaimage.cpp
  volume_formats/nifti.cpp
  volume_formats/nrrd.cpp
  volume_formats/open_volume.cpp
  volume_formats/stored_volume.cpp
  volume_formats/text_header.cpp
  volume_formats/vdb.cpp
  volume_formats/write_volume.cpp)
target_link_libraries(
  kigata_host
  PUBLIC kigata_kernels fmt::fmt
  PRIVATE BZip2::BZip2 Eigen3::Eigen import::fast_float import::isal import::lzf import::nifti nlohmann_json::nlohmann_json
          ${CMAKE_DL_LIBS})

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
