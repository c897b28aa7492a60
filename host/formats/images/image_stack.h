// Volumes that are stored as images: a TIFF of many pages, or a folder with a TIFF, PNG or BMP for each
// slice. Slices are read as they are needed, and decoded on all threads.
//
// Images have no place in a patient. Columns run along x, rows along y and slices along z, from the origin.
#pragma once

#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "host/base/feedback/feedback.h"
#include "host/base/files/folder.h"
#include "host/formats/options/read_options.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

/// One file, of any number of pages. Warns if neither it nor `options` gives the voxel size.
VolumePtr open_image_file(const FileInFolder& file, const VolumeReadOptions& options, Feedback& feedback);

struct ImageStack {
  VolumePtr volume;    ///< Null if there are no images.
  std::string format;  ///< Such as "TIFF".
};

/// The longest sequence of images among `names`, or the one that `options.series` names. Missing numbers
/// leave a gap between slices, with a warning. Throws InputError if the images differ in size or type.
ImageStack open_image_folder(const std::shared_ptr<const Folder>& folder, std::span<const std::string> names,
                             const VolumeReadOptions& options, Feedback& feedback);

/// For a search of inputs: the volumes that the images directly in `folder` make. That is the folder itself
/// if they are numbered grey slices, or else each TIFF of many pages. Photographs and textures make none.
std::vector<std::filesystem::path> image_volumes_in(const std::filesystem::path& folder);

}  // namespace kigata
