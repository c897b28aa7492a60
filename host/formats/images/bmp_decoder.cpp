// Uncompressed BMP of 8, 24 or 32 bits, in which many micro-CT scanners save their slices. That is a fixed
// header and bare rows, so it needs no library.
#include <algorithm>
#include <cstdlib>

#include "host/base/feedback/errors.h"
#include "host/base/values/bytes.h"
#include "host/formats/images/pages.h"

namespace kigata::images {
namespace {

struct BmpLayout {
  Page page;
  bool is_top_down = false;
  size_t channels = 1;
  size_t row_bytes = 0;
  uint64_t palette_offset = 0, pixel_offset = 0;
};

BmpLayout bmp_layout(const InputFile& file) {
  constexpr size_t file_header_bytes = 14;
  constexpr size_t info_header_bytes = 40;
  const std::string head = file.head(file_header_bytes + info_header_bytes);
  if (head.size() < file_header_bytes + info_header_bytes) throw damaged("it ends within the header");
  const auto pixel_offset = load<uint32_t>(&head[10]);
  const auto info_bytes = load<uint32_t>(&head[14]);
  const auto width = load<uint32_t>(&head[18]);
  const int64_t height = load<int32_t>(&head[22]);
  const auto bits = load<uint16_t>(&head[28]);
  const auto compression = load<uint32_t>(&head[30]);
  if (info_bytes < info_header_bytes || compression != 0 || (bits != 8 && bits != 24 && bits != 32))
    throw InputError(
        "only uncompressed BMP of 8, 24 or 32 bits can be read. Save the slices as TIFF or PNG.");

  const BmpLayout layout{
      .page = {.columns = width, .rows = static_cast<uint32_t>(std::abs(height)), .is_rgb = bits > 8},
      .is_top_down = height < 0,
      .channels = bits / 8U,
      .row_bytes = (size_t{width} * bits + 31) / 32 * 4,
      .palette_offset = file_header_bytes + info_bytes,
      .pixel_offset = pixel_offset};
  check_page(layout.page, file);
  if (layout.palette_offset > pixel_offset ||
      pixel_offset + layout.row_bytes * layout.page.rows > file.size())
    throw damaged("it ends within its pixels");
  return layout;
}

/// As in PNG, a palette of greys gives the values, and one of colours only shows them.
void apply_grey_palette(std::string_view palette, std::string& pixels) {
  constexpr size_t entry_bytes = 4;
  std::string greys;
  for (; palette.size() >= entry_bytes && greys.size() <= UINT8_MAX; palette.remove_prefix(entry_bytes)) {
    if (palette[0] != palette[1] || palette[0] != palette[2]) return;
    greys += palette[0];
  }
  for (char& pixel : pixels) {
    if (const auto index = static_cast<uint8_t>(pixel); index < greys.size()) pixel = greys[index];
  }
}

std::string decode_bmp(const InputFile& file, uint64_t /*address*/) {
  const BmpLayout layout = bmp_layout(file);
  const HostBuffer<char> whole = file.read_all();
  const std::string_view bytes = bytes_in(whole);
  std::string pixels;
  for (size_t row = 0; row < layout.page.rows; ++row) {
    const size_t stored_row = layout.is_top_down ? row : layout.page.rows - 1 - row;
    pixels += bytes.substr(layout.pixel_offset + stored_row * layout.row_bytes,
                           layout.page.columns * layout.channels);
  }
  if (layout.channels == 1)
    apply_grey_palette(bytes.substr(layout.palette_offset, layout.pixel_offset - layout.palette_offset),
                       pixels);
  return grey_of(std::move(pixels), layout.channels, 1);
}

}  // namespace

Decoder bmp_decoder() {
  return {[](const InputFile& file) { return ImageFile{{bmp_layout(file).page}}; }, decode_bmp};
}

}  // namespace kigata::images
