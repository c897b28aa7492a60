// A stack as a volume, whose slices are read from their files, and decoded, as they are asked for.
#pragma once

#include <memory>

#include "host/base/files/folder.h"
#include "host/base/workers/worker_pool.h"
#include "host/formats/dicom/stack.h"
#include "host/geometry/volume/volume.h"

namespace kigata::dicom {

/// The pixels of a stack, in their stored type if all slices share it and one rescale, else as real floats.
/// Throws InputError if their type or transfer syntax cannot be read. The stack must have slices.
VolumePtr stack_volume(Stack stack, Geometry geometry, std::shared_ptr<const Folder> folder,
                       std::unique_ptr<WorkerPool> workers);

}  // namespace kigata::dicom
