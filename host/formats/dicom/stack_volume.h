#pragma once

#include <memory>

#include "host/base/files/folder.h"
#include "host/formats/dicom/stacks.h"
#include "host/formats/dicom/worker_pool.h"
#include "host/geometry/volume/volume.h"

namespace kigata::dicom {

/// The pixels of a stack, in their stored type if all slices share it and one rescale, else as real floats.
VolumePtr stack_volume(Stack stack, Geometry geometry, std::shared_ptr<const Folder> folder,
                       std::unique_ptr<WorkerPool> workers);

}  // namespace kigata::dicom
