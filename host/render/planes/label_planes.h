// A picture by which to check a segmentation: its outlines on three planes of the CT.
#pragma once

#include "host/base/device/job.h"
#include "host/geometry/volume/volume.h"
#include "host/render/drawing/picture.h"

namespace kigata {

/// An axial, a coronal and a sagittal plane at one scale, turned as a radiologist views them, and a legend.
/// Each plane lies where it shows most of the labels. `ct` holds Hounsfield units, `labels` is on its grid,
/// and the picture is `pixels` wide and high.
Picture draw_label_planes(const VolumePtr& labels, const VolumePtr& ct, int pixels, Job& job);

}  // namespace kigata
