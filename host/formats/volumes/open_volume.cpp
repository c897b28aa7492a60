#include "host/formats/volumes/open_volume.h"

#include <algorithm>
#include <array>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/formats/archive/archive.h"
#include "host/formats/volumes/metaimage.h"
#include "host/formats/volumes/nifti.h"
#include "host/formats/volumes/nrrd.h"
#include "host/formats/volumes/stored_volume.h"
#include "host/formats/volumes/vdb.h"

namespace kigata {
namespace {

namespace fs = std::filesystem;

bool ends_with_any(const std::string& name, std::initializer_list<std::string_view> endings) {
  return std::ranges::any_of(
      endings, [lower = lower_case(name)](std::string_view ending) { return lower.ends_with(ending); });
}

using Opener = VolumePtr (*)(const FileInFolder&, const VolumeReadOptions&, Feedback&);

struct Format {
  std::string_view name;
  Opener open;
};

std::optional<Format> format_by_name(const std::string& name) {
  if (ends_with_any(name, {".nii", ".nii.gz", ".hdr", ".hdr.gz"})) return Format{"NIfTI", open_nifti};
  if (ends_with_any(name, {".nrrd", ".nhdr"})) return Format{"NRRD", open_nrrd};
  if (ends_with_any(name, {".mha", ".mhd"})) return Format{"MetaImage", open_metaimage};
  if (!ends_with_any(name, {".vdb"})) return std::nullopt;
  return Format{"OpenVDB", [](const FileInFolder& file, const VolumeReadOptions& options,
                              Feedback& feedback) { return open_vdb(file.open(), options, feedback); }};
}

/// For files whose names were lost or changed on the way.
std::optional<Format> format_by_content(const InputFile& file) {
  std::string head(348, '\0');
  open_stream(file, is_gzip(file) ? Compression::gzip : Compression::none)
      ->read_up_to(std::as_writable_bytes(std::span(head)));
  if (head.starts_with("NRRD000")) return format_by_name(".nrrd");
  if (head.starts_with("ObjectType") || head.starts_with("NDims")) return format_by_name(".mha");
  if (head.starts_with(" BDV")) return format_by_name(".vdb");
  if (head.substr(344, 3) == "n+1" || head.substr(4, 3) == "n+2") return format_by_name(".nii");
  return std::nullopt;
}

OpenedVolume open_as(const Format& format, const FileInFolder& file, const VolumeReadOptions& options,
                     Feedback& feedback) {
  return {format.open(file, options, feedback), std::string(format.name), {}};
}

OpenedVolume from_dicom(DicomVolume dicom) {
  return {std::move(dicom.volume), "DICOM", std::move(dicom.series), std::move(dicom.segmentation)};
}

OpenedVolume open_folder(const std::shared_ptr<const Folder>& folder, const VolumeReadOptions& options,
                         Feedback& feedback) {
  std::vector<std::string> names = folder->list();
  if (auto dicom = open_dicom_folder(folder, names, options, feedback)) return from_dicom(std::move(*dicom));

  std::erase_if(names, [](const std::string& name) { return !format_by_name(name); });
  if (names.size() > 1) {
    throw InputError("it holds {} volumes, such as '{}' and '{}'. Name one of them.", names.size(),
                     printable(names[0]), printable(names[1]));
  }
  const std::optional<Format> format = names.empty() ? std::nullopt : format_by_name(names[0]);
  if (!format)
    throw InputError("it holds no DICOM images and no other volume. Name the folder or archive of a scan.");
  return open_as(*format, {folder, names[0]}, options, feedback);
}

OpenedVolume open_file(const fs::path& path, const VolumeReadOptions& options, Feedback& feedback) {
  const InputFile file(path);
  if (file.size() == 0) throw damaged("it is empty");
  if (options.raw) return {open_raw(file, options), "raw", {}};

  FileInFolder located = FileInFolder::on_disk(path);
  if (ends_with_any(located.name, {".img", ".img.gz"})) located = other_of_pair(located).value_or(located);
  if (const auto format = format_by_name(located.name)) return open_as(*format, located, options, feedback);
  if (lower_case(located.name).starts_with("dicomdir")) {
    return open_folder(std::make_shared<DiskFolder>(path.parent_path(), true), options, feedback);
  }
  if (looks_like_dicom(file)) return from_dicom(open_dicom_file(located, options, feedback));
  if (const auto format = format_by_content(file)) return open_as(*format, located, options, feedback);
  if (looks_like_archive(file)) return open_folder(unpack_archive(file), options, feedback);
  if (ends_with_any(located.name, {".raw", ".img", ".bin", ".dat", ".vol"}))
    return {open_raw(file, options), "raw", {}};
  throw InputError(
      "this is no format that Kigata reads, or its start is damaged. Volumes are DICOM, NIfTI, Analyze, "
      "NRRD, MetaImage, "
      "OpenVDB or raw; meshes and points are .ply, .stl, .obj, .off, .glb, .pcd, .xyz, .pts, .asc or .csv.");
}

}  // namespace

OpenedVolume open_volume(const fs::path& path, const VolumeReadOptions& options, Feedback& feedback) {
  std::error_code unreadable;
  if (fs::is_directory(path, unreadable))
    return open_folder(std::make_shared<DiskFolder>(path, true), options, feedback);
  return open_file(path, options, feedback);
}

}  // namespace kigata
