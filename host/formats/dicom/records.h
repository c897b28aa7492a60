// What the DICOM worker tells of a file. Plain bytes, because they cross from one process to another.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "kernels/core/vec3.h"

namespace kigata::dicom {

enum Operation : uint8_t {
  describe_file,  ///< Answers with a FileRecord, then a FrameRecord for each frame.
  decode_frame,   ///< Answers with the pixels of frame `first`.
  identify_file,  ///< Answers with an IdentityRecord.
};

/// Padded with zeros. DICOM's identifiers have at most 64 characters.
using ShortText = std::array<char, 64>;

struct PixelFormat {
  uint32_t rows = 0, columns = 0;
  uint32_t samples = 1;
  uint32_t bits_allocated = 0, bits_stored = 0, high_bit = 0;
  bool is_signed = false;

  uint64_t frame_bytes() const { return uint64_t{rows} * columns * (bits_allocated / 8); }
};

struct FileRecord {
  uint64_t patient = 0;  ///< A hash, so that a reader of volumes never has the name or the ID.
  ShortText series_uid{}, instance_uid{}, description{}, modality{};
  int64_t series_number = 0;
  PixelFormat pixels;
  uint32_t frames = 0;        ///< None in a file that is not an image.
  uint64_t pixel_offset = 0;  ///< Where plain little-endian pixels start; 0 if they need decoding.
  std::optional<std::array<int64_t, 2>> padding;
  bool is_localizer = false;
  bool is_colour = false;
  bool has_value_table = false;  ///< A Modality LUT, instead of a slope and an intercept.
};

/// In the file's own character set.
struct IdentityRecord {
  std::array<char, 256> patient_name{};
  ShortText character_set{}, patient_id{}, study_uid{}, series_uid{}, instance_uid{}, class_uid{},
      study_date{}, modality{}, description{};
};

struct FrameRecord {
  std::optional<Vec3d> position;
  std::optional<std::array<Vec3d, 2>> orientation;  ///< Along a row, then down a column.
  std::optional<std::array<double, 2>> spacing;     ///< Between columns, then between rows.
  double slope = 1, intercept = 0;
  std::array<double, 4> order{};  ///< Time point, echo, acquisition, instance: parts frames at one position.
};

}  // namespace kigata::dicom
