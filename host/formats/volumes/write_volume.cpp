#include "host/formats/volumes/write_volume.h"

#include <algorithm>
#include <vector>

#include "host/base/feedback/errors.h"
#include "host/base/files/gzip_writer.h"
#include "host/base/process/memory.h"
#include "host/base/process/module.h"
#include "host/base/text/text.h"
#include "host/base/values/bytes.h"
#include "host/formats/volumes/metaimage.h"
#include "host/formats/volumes/nifti.h"
#include "host/formats/volumes/nrrd.h"
#include "host/geometry/volume/even_slices.h"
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

/// Slicer wants a voxel's layers side by side.
void append_gzipped_layers(const VolumePtr& volume, OutputFile& file) {
  const VolumeHeader& header = volume->header();
  const size_t width = size_of(header.type);
  require_memory((header.layers + uint64_t{1}) * header.slice_bytes(), "writing the layers");
  std::vector<VolumePtr> layers{volume};
  while (layers.size() < header.layers) layers.push_back(volume->layer(static_cast<uint32_t>(layers.size())));
  HostBuffer<std::byte> one(header.slice_bytes());
  HostBuffer<std::byte> all(layers.size() * one.size());
  GzipWriter gzip(file);
  for (uint32_t slice = 0; slice < header.geometry.size.z; ++slice) {
    for (size_t layer = 0; layer < layers.size(); ++layer) {
      layers[layer]->read(slice, one);
      for (size_t at = 0; at < one.size(); at += width)
        std::copy_n(&one[at], width, &all[at * layers.size() + layer * width]);
    }
    gzip.append(bytes_in(all));
  }
  gzip.finish();
}

/// A label map loses next to nothing on finer slices. Anything else is returned as it is.
VolumePtr evened_if_labels(const VolumePtr& volume, Feedback& feedback) {
  if (volume->header().content != Content::labels || volume->geometry().is_regular()) return volume;
  VolumePtr even = on_even_slices(volume);
  if (!even) return volume;
  feedback.warn(fmt::format(
      "The slices are unevenly spaced, and the file can have only one step. The labels were written on {} "
      "slices {:.3g} mm apart, each a copy of the nearest of the {}.",
      even->geometry().size.z, length(even->geometry().mean_slice_step()), volume->geometry().size.z));
  return even;
}

void check_fits(const VolumeHeader& header, const std::string& extension) {
  if (!header.geometry.is_regular()) {
    throw InputError(
        "its slices are unevenly spaced, and the output format has only one step. Put it on an even grid "
        "with "
        "'kigata resample', or mesh the original with 'kigata surface', which keeps every slice in its "
        "place.");
  }
  if (header.layers > 1 && extension != ".nrrd") {
    throw InputError(
        "its segments overlap, and one volume cannot hold them. Write .seg.nrrd, or mesh it with --label "
        "all.");
  }
}

/// `written` is the header of the voxels as they go into the file.
void warn_of_losses(const VolumeHeader& written, const std::string& extension, Feedback& feedback) {
  const auto is_named = [](const Segment& segment) {
    return segment.name != fmt::format("label {}", segment.value);
  };
  if (extension == ".vdb" && std::ranges::any_of(written.segments, is_named))
    feedback.warn("The names and colours of the labels were lost. .nrrd and .nii.gz keep them.");
  if (extension == ".vdb" && !written.value_unit.empty())
    feedback.warn(fmt::format("The file does not say that its values are in {}. .nrrd and .nii.gz do.",
                              written.value_unit));
  if (!written.padding) return;
  // Padding that is as dark as the background misleads nobody.
  const double brightest =
      std::max(written.rescale.real(written.padding->low), written.rescale.real(written.padding->high));
  if (brightest > 0) {
    feedback.warn(
        fmt::format("The value {:.6g} marks padding, outside the scanned field. The file says so in a note "
                    "that only Kigata reads, "
                    "and other programs will take it for matter. 'kigata resample' replaces it.",
                    brightest));
  }
}

}  // namespace

bool is_volume_output(const std::filesystem::path& path) {
  const std::string extension = extension_of(path);
  return is_gzipped_nifti(path) || extension == ".nii" || extension == ".nrrd" || extension == ".mha" ||
         extension == ".vdb";
}

void write_volume(const VolumePtr& original, const std::filesystem::path& path, Job& job) {
  const VolumePtr volume = evened_if_labels(original, job.feedback);
  const std::string extension = extension_of(path);
  check_fits(volume->header(), extension);
  // Only NIfTI has a rescale, and OpenVDB holds floats. As floats, padding is NaN.
  const bool is_nifti = is_gzipped_nifti(path) || extension == ".nii";
  const bool is_kept = is_nifti || (volume->header().rescale == Rescale{} && extension != ".vdb");
  const VolumePtr written = is_kept ? volume : real_view(volume);
  const VolumeHeader& header = written->header();
  warn_of_losses(header, extension, job.feedback);
  OutputFile file(path);
  if (is_gzipped_nifti(path)) {
    append_gzipped(nifti_header(header, job.feedback), *written, file, job);
  } else if (extension == ".nrrd") {
    file.append(nrrd_header(header));
    header.layers > 1 ? append_gzipped_layers(written, file) : append_gzipped("", *written, file, job);
  } else if (extension == ".vdb") {
    load_module<LevelSetModule>().write_volume(*written, file);
  } else {
    file.append(is_nifti ? nifti_header(header, job.feedback) : metaimage_header(header));
    append_voxels(*written, file, job);
  }
  file.commit();
}

}  // namespace kigata
