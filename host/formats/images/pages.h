// What the image worker tells of a TIFF, PNG or BMP file, and the decoders that it runs. libtiff and libpng
// are linked into the worker alone, so they cost nothing at start-up, and a damaged file cannot crash the
// program.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "host/base/files/input_file.h"
#include "kernels/core/voxel_type.h"

namespace kigata::images {

enum Operation : uint8_t {
  describe_file,  ///< Answers with `to_wire` of an ImageFile.
  decode_page,    ///< Answers with the pixels of the page whose `address` is the request's `file_key`.
};

/// One image of a file. It decodes to grey values of `type`, top row first.
struct Page {
  uint32_t columns = 0, rows = 0;
  VoxelType type = VoxelType::uint8;
  bool is_big_endian = false;  ///< Of the pixels at `plain_offset`.
  bool is_rgb = false;         ///< It can be decoded only if it turns out to be grey.
  uint64_t address = 0;        ///< Where its TIFF directory is.

  /// Where its pixels lie, if they are in one piece and need no decoder; otherwise 0.
  uint64_t plain_offset = 0;

  uint64_t bytes() const { return uint64_t{columns} * rows * size_of(type); }
};

struct ImageFile {
  std::vector<Page> pages;  ///< At least one. Thumbnails are left out.
  std::string description;  ///< The first page's, in which ImageJ and OME keep what TIFF has no tags for.
  double columns_per_unit = 0, rows_per_unit = 0;  ///< TIFF's resolution, or 0.
};

std::string to_wire(const ImageFile& file);
ImageFile from_wire(std::string_view bytes);

/// What a decoder does for one format. Both throw InputError.
struct Decoder {
  ImageFile (*describe)(const InputFile& file);
  std::string (*decode)(const InputFile& file, uint64_t address);
};

// These exist only in the worker and the tests.
Decoder tiff_decoder();
Decoder png_decoder();
Decoder bmp_decoder();

/// "TIFF", "PNG" or "BMP", by the file's first bytes; empty for anything else.
std::string_view image_format_of(const InputFile& file);

/// Throws InputError if a side is 0 or past the limit, or if `file` is too short for any compressor to have
/// packed the page into it.
void check_page(const Page& page, const InputFile& file);

/// The grey values of pixels with `channels` samples of `sample_bytes` each: grey, or red, green and blue,
/// and then perhaps opacity, which is dropped. Throws InputError if any pixel has a colour.
std::string grey_of(std::string pixels, size_t channels, size_t sample_bytes);

}  // namespace kigata::images
