#include "host/formats/volumes/write_volume.h"

#include <optional>

#include "host/base/feedback/errors.h"
#include "host/base/files/gzip_writer.h"
#include "host/base/process/module.h"
#include "host/base/text/text.h"
#include "host/base/values/bytes.h"
#include "host/formats/volumes/metaimage.h"
#include "host/formats/volumes/nifti.h"
#include "host/formats/volumes/nrrd.h"
#include "host/geometry/volume/slabs.h"
#include "host/geometry/volume/views.h"
#include "host/methods/solids/level_set_module.h"

namespace kigata {
namespace {

bool is_gzipped_nifti(const std::filesystem::path& path) {
  return lower_case(path.string()).ends_with(".nii.gz");
}

/// `sink` is an OutputFile or a GzipWriter.
void append_voxels(Volume& volume, auto& sink, Job& job) {
  for_each_slab(volume, SlabOverlap::none, job, "Writing",
                [&](const Slab& slab) { sink.append(bytes_in(slab.voxels)); });
}

void append_gzipped(std::string_view header, Volume& volume, OutputFile& file, Job& job) {
  GzipWriter gzip(file);
  gzip.append(header);
  append_voxels(volume, gzip, job);
  gzip.finish();
}

void check_fits(const VolumeHeader& header) {
  if (!header.geometry.is_regular()) {
    throw InputError(
        "its slices are unevenly spaced, and the output format has only one step. Mesh the original with "
        "'kigata "
        "surface', which keeps every slice in its place.");
  }
  if (header.layers > 1)
    throw InputError("its segments overlap, and one volume cannot hold them. Mesh it with --label all.");
}

}  // namespace

bool is_volume_output(const std::filesystem::path& path) {
  const std::string extension = extension_of(path);
  return is_gzipped_nifti(path) || extension == ".nii" || extension == ".nrrd" || extension == ".mha" ||
         extension == ".vdb";
}

void write_volume(const VolumePtr& volume, const std::filesystem::path& path, Job& job) {
  check_fits(volume->header());
  const std::string extension = extension_of(path);
  const VolumePtr real = volume->header().rescale == Rescale{} ? volume : real_view(volume);
  OutputFile file(path);
  if (is_gzipped_nifti(path)) {
    append_gzipped(nifti_header(volume->header()), *volume, file, job);
  } else if (extension == ".nii") {
    file.append(nifti_header(volume->header()));
    append_voxels(*volume, file, job);
  } else if (extension == ".nrrd") {
    file.append(nrrd_header(real->header()));
    append_gzipped("", *real, file, job);
  } else if (extension == ".mha") {
    file.append(metaimage_header(real->header()));
    append_voxels(*real, file, job);
  } else {
    load_module<LevelSetModule>().write_volume(*real_view(volume), file);
  }
  file.commit();
}

}  // namespace kigata
