#pragma once

#include <memory>

#include "host/dicom/stacks.h"
#include "host/dicom/worker_pool.h"
#include "host/support/folder.h"
#include "host/volume/volume.h"

namespace kigata::dicom {

/// The pixels of a stack, in their stored type if all slices share it and one rescale, else as real floats.
VolumePtr stack_volume(Stack stack, Geometry geometry, std::shared_ptr<const Folder> folder,
                       std::unique_ptr<WorkerPool> workers);

}  // namespace kigata::dicom
