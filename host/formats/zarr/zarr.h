// Zarr arrays of versions 2 and 3, and the full resolution of an OME-Zarr image. An array is a folder with a
// file for each chunk; chunks are decoded on all threads, one layer of them at a time.
//
// The last three axes are slices, rows and columns, along z, y and x. Any before them count frames.
#pragma once

#include <memory>
#include <string>

#include "host/base/feedback/feedback.h"
#include "host/base/files/folder.h"
#include "host/formats/options/read_options.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

/// Whether `folder` has the metadata of a Zarr array or group under `prefix`, which is empty or ends in '/'.
bool holds_zarr(const Folder& folder, const std::string& prefix = "");

/// Throws InputError for a group that is no OME-Zarr image, and for shards, filters and unknown compressors.
VolumePtr open_zarr(const std::shared_ptr<const Folder>& folder, const std::string& prefix,
                    const VolumeReadOptions& options, Feedback& feedback);

}  // namespace kigata
