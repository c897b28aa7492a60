// VTK's images as volumes: .vti, and .vtk of structured points. Their coordinates are taken as LPS
// millimetres, as ITK and 3D Slicer take them.
#pragma once

#include "host/base/feedback/feedback.h"
#include "host/base/files/folder.h"
#include "host/formats/options/read_options.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

/// Reads the whole file into memory. The voxels are the array that `options.series` names, or else the
/// scalars of the points or, without any, of the cells. An array's components are frames. Throws InputError
/// for a mesh.
VolumePtr open_vtk_image(const FileInFolder& file, const VolumeReadOptions& options, Feedback& feedback);

}  // namespace kigata
