// TIFF and BigTIFF, in strips or tiles and with any compression that libtiff has.
#include <tiffio.h>

#include <algorithm>
#include <array>
#include <cstdarg>
#include <cstdio>
#include <cstring>
#include <memory>
#include <optional>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/base/values/bytes.h"
#include "host/formats/images/pages.h"

namespace kigata::images {
namespace {

/// libtiff reports through a handler that is the same for the whole process.
thread_local std::array<char, 200> tiff_complaint{};

__attribute__((format(printf, 2, 0))) void keep_complaint(const char* /*module*/, const char* format,
                                                          va_list arguments) {
  std::vsnprintf(tiff_complaint.data(), tiff_complaint.size(), format, arguments);
}

InputError tiff_error() { return damaged("libtiff reports '{}'", printable(tiff_complaint.data(), 120)); }

/// An InputFile opened by libtiff, with no directory read yet.
class TiffFile {
 public:
  explicit TiffFile(InputFile file) : file_(std::move(file)) {
    TIFFSetErrorHandler(keep_complaint);
    TIFFSetWarningHandler(nullptr);
    tiff_complaint = {};
    tiff_.reset(TIFFClientOpen(
        "", "rhm", this, read_bytes, [](thandle_t, void*, tmsize_t) { return tmsize_t{-1}; }, seek,
        [](thandle_t) { return 0; }, [](thandle_t self) { return toff_t{from(self).file_.size()}; }, nullptr,
        nullptr));
    if (!tiff_) throw tiff_error();
  }
  TiffFile(const TiffFile&) = delete;
  TiffFile& operator=(const TiffFile&) = delete;
  ~TiffFile() = default;

  TIFF* get() const { return tiff_.get(); }

  /// A tag of the current directory, or its default, or else zero. `T` must be the type that libtiff gives
  /// it.
  template <class T>
  T field(uint32_t tag) const {
    T value{};
    TIFFGetFieldDefaulted(get(), tag, &value);
    return value;
  }

 private:
  static TiffFile& from(thandle_t self) { return *static_cast<TiffFile*>(self); }

  static tmsize_t read_bytes(thandle_t handle, void* bytes, tmsize_t wanted) {
    TiffFile& self = from(handle);
    if (self.position_ >= self.file_.size()) return 0;
    const size_t count =
        std::min<uint64_t>(static_cast<uint64_t>(wanted), self.file_.size() - self.position_);
    try {
      self.file_.read(self.position_, {static_cast<std::byte*>(bytes), count});
    } catch (const std::exception&) {
      return -1;  // No exception may pass through C.
    }
    self.position_ += count;
    return static_cast<tmsize_t>(count);
  }

  static toff_t seek(thandle_t handle, toff_t offset, int whence) {
    TiffFile& self = from(handle);
    self.position_ =
        offset + (whence == SEEK_SET ? 0 : (whence == SEEK_CUR ? self.position_ : self.file_.size()));
    return self.position_;
  }

  InputFile file_;
  uint64_t position_ = 0;
  std::unique_ptr<TIFF, decltype(&TIFFClose)> tiff_{nullptr, TIFFClose};
};

/// How the current directory stores a pixel.
struct PixelLayout {
  size_t bits, channels;
  uint16_t format;
  bool is_planar;

  explicit PixelLayout(const TiffFile& tiff)
      : bits(tiff.field<uint16_t>(TIFFTAG_BITSPERSAMPLE)),
        channels(tiff.field<uint16_t>(TIFFTAG_SAMPLESPERPIXEL)),
        format(tiff.field<uint16_t>(TIFFTAG_SAMPLEFORMAT)),
        is_planar(channels > 1 && tiff.field<uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE) {}

  /// Samples of 1 to 15 bits, other than 8, follow one another without regard to bytes.
  bool is_packed() const { return bits % 8 != 0; }

  /// 64-bit integers, which NumPy's arrays are unless told otherwise, become float64.
  bool is_wide_integer() const { return bits == 64 && format != SAMPLEFORMAT_IEEEFP; }

  std::optional<VoxelType> type() const {
    using enum VoxelType;
    const bool is_signed = format == SAMPLEFORMAT_INT;
    if (format > SAMPLEFORMAT_VOID) return std::nullopt;
    if (bits == 64) return float64;
    if (format == SAMPLEFORMAT_IEEEFP) return bits == 32 ? std::optional(float32) : std::nullopt;
    if (bits == 32) return is_signed ? int32 : uint32;
    if (bits > 16 || (is_packed() && is_signed)) return std::nullopt;
    if (bits > 8) return is_signed ? int16 : uint16;
    return is_signed ? int8 : uint8;
  }
};

uint64_t plain_offset_of(const TiffFile& tiff, const Page& page, uint64_t file_size) {
  const PixelLayout layout(tiff);
  if (tiff.field<uint16_t>(TIFFTAG_COMPRESSION) != COMPRESSION_NONE || TIFFIsTiled(tiff.get()) != 0 ||
      layout.channels != 1 || layout.is_packed() || layout.is_wide_integer() ||
      tiff.field<uint16_t>(TIFFTAG_FILLORDER) != FILLORDER_MSB2LSB)
    return 0;
  const uint64_t start = TIFFGetStrileOffset(tiff.get(), 0);
  const uint64_t strip_bytes = TIFFStripSize64(tiff.get());
  for (uint32_t strip = 1; strip < TIFFNumberOfStrips(tiff.get()); ++strip) {
    if (TIFFGetStrileOffset(tiff.get(), strip) != start + strip * strip_bytes) return 0;
  }
  if (start > file_size || page.bytes() > file_size - start) throw damaged("it ends within its pixels");
  return start;
}

Page current_page(const TiffFile& tiff, const InputFile& file) {
  const PixelLayout layout(tiff);
  const auto compression = tiff.field<uint16_t>(TIFFTAG_COMPRESSION);
  const auto photometric = tiff.field<uint16_t>(TIFFTAG_PHOTOMETRIC);
  const std::optional<VoxelType> type = layout.type();
  if (!type) {
    throw InputError(
        "its samples, of {} bits in TIFF's format {}, cannot be read. Save them as integers or 32-bit "
        "floats.",
        layout.bits, layout.format);
  }
  if (TIFFIsCODECConfigured(compression) == 0)
    throw InputError("libtiff cannot decode its compression, number {}. Save it with LZW, Deflate or none.",
                     compression);
  const bool is_rgb = photometric == PHOTOMETRIC_RGB && layout.channels >= 3;
  if (photometric > PHOTOMETRIC_MASK || layout.channels > (is_rgb ? 4U : 1U) || layout.is_planar) {
    throw InputError(
        "it has {} channel(s) of colour or other data, and a volume needs one of grey values. Save the "
        "slices as grey-scale.",
        layout.channels);
  }
  Page page{.columns = tiff.field<uint32_t>(TIFFTAG_IMAGEWIDTH),
            .rows = tiff.field<uint32_t>(TIFFTAG_IMAGELENGTH),
            .type = *type,
            .is_big_endian = TIFFIsBigEndian(tiff.get()) != 0,
            .is_rgb = is_rgb,
            .address = TIFFCurrentDirOffset(tiff.get())};
  check_page(page, file);
  if (tiff.field<uint16_t>(TIFFTAG_ORIENTATION) == ORIENTATION_TOPLEFT) {
    page.plain_offset = plain_offset_of(tiff, page, file.size());
  } else if (tiff.field<uint16_t>(TIFFTAG_ORIENTATION) != ORIENTATION_BOTLEFT) {
    throw InputError("its Orientation tag asks for the image to be turned or mirrored. Save it upright.");
  }
  return page;
}

ImageFile describe_tiff(const InputFile& file) {
  constexpr size_t most_pages = 1'000'000;
  const TiffFile tiff(file);
  ImageFile described;
  for (size_t directories = 1;; ++directories) {
    if (TIFFReadDirectory(tiff.get()) == 0) throw tiff_error();
    if (directories > most_pages)
      throw InputError("it has more than {} pages, which is the limit.", most_pages);
    if (directories == 1) {
      const auto* const description = tiff.field<const char*>(TIFFTAG_IMAGEDESCRIPTION);
      described = {{},
                   description == nullptr ? "" : description,
                   tiff.field<float>(TIFFTAG_XRESOLUTION),
                   tiff.field<float>(TIFFTAG_YRESOLUTION)};
    }
    if ((tiff.field<uint32_t>(TIFFTAG_SUBFILETYPE) & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) == 0)
      described.pages.push_back(current_page(tiff, file));
    if (TIFFLastDirectory(tiff.get()) != 0) break;
  }
  if (described.pages.empty()) throw InputError("it holds only thumbnails. Name the image itself.");
  return described;
}

/// The page's rows as they are stored, each of `row_bytes`.
std::string read_strips(const TiffFile& tiff, const Page& page, size_t row_bytes) {
  std::string rows(row_bytes * page.rows, '\0');
  const size_t strip_bytes =
      row_bytes * std::clamp(tiff.field<uint32_t>(TIFFTAG_ROWSPERSTRIP), 1U, page.rows);
  uint32_t strip = 0;
  for (size_t at = 0; at < rows.size(); at += strip_bytes) {
    const auto wanted = static_cast<tmsize_t>(std::min(strip_bytes, rows.size() - at));
    if (TIFFReadEncodedStrip(tiff.get(), strip++, &rows[at], wanted) != wanted) throw tiff_error();
  }
  return rows;
}

std::string read_tiles(const TiffFile& tiff, const Page& page, size_t row_bytes, const InputFile& file) {
  const Page tile{tiff.field<uint32_t>(TIFFTAG_TILEWIDTH), tiff.field<uint32_t>(TIFFTAG_TILELENGTH),
                  page.type};
  check_page(tile, file);
  if (tiff.field<uint32_t>(TIFFTAG_IMAGEDEPTH) > 1)
    throw InputError("its tiles have three dimensions. Save it with a page for each slice.");
  const size_t tile_row_bytes = TIFFTileRowSize64(tiff.get());
  std::string block(tile_row_bytes * tile.rows, '\0');
  std::string rows(row_bytes * page.rows, '\0');
  uint32_t index = 0;
  for (size_t top = 0; top < page.rows; top += tile.rows) {
    for (size_t left = 0; left < row_bytes; left += tile_row_bytes) {
      if (TIFFReadEncodedTile(tiff.get(), index++, block.data(), std::ssize(block)) <= 0) throw tiff_error();
      for (size_t row = top; row < std::min<size_t>(top + tile.rows, page.rows); ++row) {
        std::memcpy(&rows[row * row_bytes + left], &block[(row - top) * tile_row_bytes],
                    std::min(tile_row_bytes, row_bytes - left));
      }
    }
  }
  return rows;
}

/// Gives each sample one or two bytes of its own. Every row starts on a byte, with its highest bit first.
std::string unpacked(std::string_view rows, size_t row_bytes, const Page& page, const PixelLayout& layout) {
  std::string samples;
  for (size_t row = 0; row < page.rows; ++row) {
    for (size_t bit = 0; bit < page.columns * layout.channels * layout.bits;) {
      uint32_t value = 0;
      for (const size_t end = bit + layout.bits; bit < end; ++bit)
        value = value << 1 |
                (uint32_t{static_cast<uint8_t>(rows[row * row_bytes + bit / 8])} >> (7 - bit % 8) & 1U);
      samples += bytes_of(value).substr(0, size_of(page.type));
    }
  }
  return samples;
}

std::string decode_tiff(const InputFile& file, uint64_t address) {
  const TiffFile tiff(file);
  if (TIFFSetSubDirectory(tiff.get(), address) == 0) throw tiff_error();
  const Page page = current_page(tiff, file);
  const PixelLayout layout(tiff);
  const size_t row_bytes = (page.columns * layout.channels * layout.bits + 7) / 8;
  std::string pixels = TIFFIsTiled(tiff.get()) != 0 ? read_tiles(tiff, page, row_bytes, file)
                                                    : read_strips(tiff, page, row_bytes);
  if (tiff.field<uint16_t>(TIFFTAG_ORIENTATION) == ORIENTATION_BOTLEFT) {
    for (size_t row = 0; row < page.rows / 2; ++row) {
      char* const upper = &pixels[row * row_bytes];
      std::swap_ranges(upper, upper + row_bytes, &pixels[(page.rows - 1 - row) * row_bytes]);
    }
  }
  if (layout.is_packed()) pixels = unpacked(pixels, row_bytes, page, layout);
  for (size_t at = 0; layout.is_wide_integer() && at < pixels.size(); at += sizeof(double)) {
    store(&pixels[at], layout.format == SAMPLEFORMAT_INT ? static_cast<double>(load<int64_t>(&pixels[at]))
                                                         : static_cast<double>(load<uint64_t>(&pixels[at])));
  }
  return grey_of(std::move(pixels), layout.channels, size_of(page.type));
}

}  // namespace

Decoder tiff_decoder() { return {describe_tiff, decode_tiff}; }

}  // namespace kigata::images
