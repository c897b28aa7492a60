// Reads the pixels of one frame: straight from the file where they are plain, and else through a worker.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>

#include "host/base/files/input_file.h"
#include "host/base/workers/worker.h"
#include "host/formats/dicom_files/records.h"

namespace kigata::dicom {

/// The key of the file that the user named. Those that are found in a folder count on from it.
inline constexpr size_t named_file_key = 0;

/// The program that opens DICOM files with GDCM.
inline constexpr const char* dicom_worker = "dicom-worker";

/// A file that a worker has described.
struct DicomFile {
  std::string name;  ///< Within its folder or archive.
  size_t key = 0;    ///< Distinct for each file, so that a worker knows the one that it has open.
  FileRecord record;
};

/// Throws InputError, with the name of the transfer syntax, if there is no decoder for it.
void require_decoder(const FileRecord& record);

/// Fills `pixels`, which has `frame_bytes()`, with a frame of `file`, whose content is `input`. Pixels are
/// little-endian; those of one bit are packed, the first in the lowest bit. Throws InputError.
void read_frame(const DicomFile& file, const InputFile& input, uint32_t frame, Worker& worker,
                std::span<std::byte> pixels);

/// The same from `data`, which starts with the first frame and is not compressed.
void read_plain_frame(const InputFile& data, const FileRecord& record, uint32_t frame,
                      std::span<std::byte> pixels);

}  // namespace kigata::dicom
