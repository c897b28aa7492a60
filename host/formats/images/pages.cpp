#include "host/formats/images/pages.h"

#include <cstring>

#include "host/base/feedback/errors.h"
#include "host/base/values/bytes.h"
#include "host/geometry/volume/geometry.h"

namespace kigata::images {
namespace {

/// Followed by the pages, and then the description.
struct WireHead {
  uint64_t pages;
  double columns_per_unit, rows_per_unit;
};

}  // namespace

std::string to_wire(const ImageFile& file) {
  const WireHead head{file.pages.size(), file.columns_per_unit, file.rows_per_unit};
  return fmt::format("{}{}{}", bytes_of(head), bytes_in(file.pages), file.description);
}

ImageFile from_wire(std::string_view bytes) {
  const auto head = load<WireHead>(bytes.data());
  ImageFile file{{},
                 std::string(bytes.substr(sizeof(head) + head.pages * sizeof(Page))),
                 head.columns_per_unit,
                 head.rows_per_unit};
  for (size_t i = 0; i < head.pages; ++i)
    file.pages.push_back(load<Page>(&bytes[sizeof(head) + i * sizeof(Page)]));
  return file;
}

std::string_view image_format_of(const InputFile& file) {
  using namespace std::string_view_literals;
  const std::string head = file.head(10);
  for (const std::string_view magic : {"II*\0"sv, "MM\0*"sv, "II+\0"sv, "MM\0+"sv}) {
    if (head.starts_with(magic)) return "TIFF";
  }
  if (head.starts_with("\x89PNG")) return "PNG";
  return head.starts_with("BM") && head.ends_with("\0\0\0\0"sv) ? "BMP" : "";
}

void check_page(const Page& page, const InputFile& file) {
  // A blank page packs almost to nothing, so any page of a usual size passes. Beyond that, this is twice the
  // best that Deflate and LZW can do.
  constexpr uint64_t usual_bytes = uint64_t{128} << 20;
  constexpr uint64_t best_ratio = 2700;
  checked_grid_size(page.columns, page.rows, 1);
  if (page.bytes() > usual_bytes + best_ratio * file.size()) {
    throw damaged("the header promises {} x {} pixels, but the file has only {} bytes", page.columns,
                  page.rows, file.size());
  }
}

std::string grey_of(std::string pixels, size_t channels, size_t sample_bytes) {
  if (channels == 1) return pixels;
  const size_t count = pixels.size() / channels / sample_bytes;
  for (size_t i = 0; i < count; ++i) {
    const char* const pixel = &pixels[i * channels * sample_bytes];
    if (channels >= 3 && std::memcmp(pixel, pixel + sample_bytes, 2 * sample_bytes) != 0)
      throw InputError(
          "it is a colour picture, and a volume needs grey values. Save the slices as grey-scale.");
    std::memmove(&pixels[i * sample_bytes], pixel, sample_bytes);
  }
  pixels.resize(count * sample_bytes);
  return pixels;
}

}  // namespace kigata::images
