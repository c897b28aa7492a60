// NIfTI-1, NIfTI-2 and Analyze 7.5, as one file or as a pair, gzipped or not.
#pragma once

#include <string>

#include "host/base/feedback/feedback.h"
#include "host/base/files/folder.h"
#include "host/formats/options/read_options.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

/// `file` holds the header. The sform places the voxels, or else the qform. Labels take their names from an
/// extension as TotalSegmentator writes it. Throws InputError.
VolumePtr open_nifti(const FileInFolder& file, const VolumeReadOptions& options, Feedback& feedback);

/// The other file of a .hdr and .img pair, if it is there.
std::optional<FileInFolder> other_of_pair(const FileInFolder& file);

/// What precedes the voxels in a .nii file. The geometry must be regular. Warns of a tilt, which not all
/// programs read. Throws InputError for a side of over 32,767 voxels.
std::string nifti_header(const VolumeHeader& header, Feedback& feedback);

}  // namespace kigata
